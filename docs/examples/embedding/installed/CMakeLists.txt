cmake_minimum_required(VERSION 3.21)
project(installed C)

find_package(beamtick 0.1 REQUIRED)
add_executable(run_program ../run_program.c)
target_link_libraries(run_program PRIVATE beamtick::beamtick)

add_executable(run_program_shared ../run_program.c)
target_link_libraries(run_program_shared PRIVATE beamtick::shared)

add_executable(mfp_scheduler ../mfp_scheduler.c)
target_link_libraries(mfp_scheduler PRIVATE beamtick::mfp)
