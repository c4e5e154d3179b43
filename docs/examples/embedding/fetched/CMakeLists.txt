cmake_minimum_required(VERSION 3.21)
project(fetched C)

include(FetchContent)
FetchContent_Declare(beamtick GIT_REPOSITORY ${BEAMTICK_URL} GIT_TAG main)
FetchContent_MakeAvailable(beamtick)

add_executable(run_program ../run_program.c)
target_link_libraries(run_program PRIVATE beamtick::beamtick)
