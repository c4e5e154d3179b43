cmake_minimum_required(VERSION 3.21)
project(boards C)

add_subdirectory(../../.. beamtick)
add_executable(boards boards.c)
target_link_libraries(boards PRIVATE beamtick::beamtick -pthread)
