cmake_minimum_required(VERSION 3.21)
project(beamtick VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Raster and timer interrupts, emulated to the clock")

# The command and the tests need other libraries. AUTO builds each if they are there.
set(default_for_extras OFF)
if(PROJECT_IS_TOP_LEVEL)
    set(default_for_extras AUTO)
    if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
        set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
    endif()
endif()
set(BEAMTICK_COMMAND ${default_for_extras} CACHE STRING "Build the command: ON, OFF or AUTO")
set(BEAMTICK_TESTS ${default_for_extras} CACHE STRING "Build the tests: ON, OFF or AUTO")
option(BEAMTICK_WERROR "Treat warnings as errors" OFF)

include(cmake/helpers.cmake)

file(GLOB library_sources CONFIGURE_DEPENDS
     cpu*/*.c chips/*.c src/core/*.c src/analysis/*.c src/machines/*.c src/machines/*/*.c)
add_library(beamtick STATIC ${library_sources})
add_library(beamtick::beamtick ALIAS beamtick)
target_include_directories(beamtick PUBLIC include)
beamtick_configure(beamtick)

if(BEAMTICK_COMMAND)
    find_package(PNG QUIET)
    beamtick_find_library(jansson jansson.h)
    beamtick_check_needs(BEAMTICK_COMMAND "the command" PNG::PNG beamtick_jansson)
endif()
if(BEAMTICK_COMMAND)
    file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.c)
    add_executable(beamtick_command ${command_sources})
    set_target_properties(beamtick_command PROPERTIES OUTPUT_NAME beamtick)
    target_compile_definitions(beamtick_command PRIVATE
                               _XOPEN_SOURCE=700 BEAMTICK_VERSION="${PROJECT_VERSION}")
    target_link_libraries(beamtick_command PRIVATE beamtick PNG::PNG beamtick_jansson)
    beamtick_configure(beamtick_command)
endif()

if(BEAMTICK_TESTS)
    find_package(ZLIB QUIET)
    find_package(Python3 3.9 QUIET COMPONENTS Interpreter)
    beamtick_find_library(cmocka cmocka.h)
    beamtick_check_needs(BEAMTICK_TESTS "the tests"
                         beamtick_command beamtick_cmocka ZLIB::ZLIB Python3::Interpreter)
endif()
if(BEAMTICK_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
