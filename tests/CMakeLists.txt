# Every test_*.c is a cmocka program, linked with the other C files of its folder and of support/.
# Every test_*.py is a unittest module that drives the command. Every folder of probes/ is run
# whole and in slices. A test program that exits with 77 lacks its data, and shows as skipped.

function(beamtick_add_test name)
    add_test(NAME ${name} COMMAND ${ARGN} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests)
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600 ENVIRONMENT
                         "BEAMTICK=$<TARGET_FILE:beamtick_command>;PYTHONDONTWRITEBYTECODE=1")
endfunction()

# Sets `out` to an object library of the C files in `folder` that are not tests, or to nothing.
function(beamtick_helpers_in folder out)
    string(MAKE_C_IDENTIFIER "helpers_${folder}" target)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
    list(FILTER sources EXCLUDE REGEX "/test_[^/]*$")
    if(sources AND NOT TARGET ${target})
        add_library(${target} OBJECT ${sources})
        target_link_libraries(${target} PRIVATE test_settings)
        beamtick_configure(${target})
    endif()
    set(${out} $<TARGET_NAME_IF_EXISTS:${target}> PARENT_SCOPE)
endfunction()

add_library(test_settings INTERFACE)
target_include_directories(test_settings INTERFACE support)
target_compile_definitions(test_settings INTERFACE _XOPEN_SOURCE=700 SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_settings INTERFACE beamtick beamtick_cmocka beamtick_jansson ZLIB::ZLIB)
beamtick_helpers_in(support support_helpers)

file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c test_*.py)
if(NOT TARGET beamtick_libretro)
    list(FILTER test_files EXCLUDE REGEX "libretro|retroarch")
endif()
foreach(file IN LISTS test_files)
    string(REGEX REPLACE "test_(.*)\\.[a-z]+$" "\\1" name ${file})
    if(file MATCHES "\\.py$")
        set(run $<TARGET_FILE:Python3::Interpreter> -m support.runner ${file})
        if(name MATCHES "retroarch")
            list(PREPEND run xvfb-run -a)
        endif()
        beamtick_add_test(${name} ${run})
        # The presets choose by these. Their tests build for themselves, so they start early.
        if(name MATCHES "^(packages|platforms)/")
            set_tests_properties(${name} PROPERTIES LABELS ${CMAKE_MATCH_1} COST 200)
        endif()
        if(name MATCHES "^packages/") # each of them runs the build tool in this build
            set_tests_properties(${name} PROPERTIES RESOURCE_LOCK build)
        endif()
        continue()
    endif()
    string(MAKE_C_IDENTIFIER "test_${name}" target)
    get_filename_component(folder ${file} DIRECTORY)
    beamtick_helpers_in(${folder} folder_helpers)
    add_executable(${target} ${file})
    target_link_libraries(${target} PRIVATE test_settings ${support_helpers} ${folder_helpers})
    beamtick_configure(${target})
    beamtick_add_test(${name} ${target})
endforeach()
beamtick_add_test(cpu68k/sampling-public test_cpu68k_sampling public)

# Each example in C is built with the library alone, for a test to run from build/tests/examples.
# One whose name starts with that of a part gets only that part.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/examples/*/*.c)
foreach(file IN LISTS examples)
    get_filename_component(name ${file} NAME_WE)
    add_executable(${name} ${file})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY examples)
    string(REGEX REPLACE "_.*" "" part ${name})
    if(TARGET beamtick::${part})
        target_link_libraries(${name} PRIVATE beamtick::${part})
    else()
        target_link_libraries(${name} PRIVATE beamtick)
    endif()
    beamtick_configure(${name})
endforeach()

file(GLOB machines CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/probes probes/*)
list(FILTER machines EXCLUDE REGEX "\\.")
foreach(machine IN LISTS machines)
    set(run Python3::Interpreter -m support.probes probes/${machine})
    beamtick_add_test(probes/${machine} ${run})
    beamtick_add_test(probes/${machine}-slice-997 ${run} -- --slice 997)
    beamtick_add_test(probes/${machine}-slice-1 ${run} -- --slice 1)
    set_tests_properties(probes/${machine}-slice-1 PROPERTIES LABELS slow COST 100)
endforeach()

beamtick_add_test(workloads Python3::Interpreter -m support.probes bench)
beamtick_add_test(assembled-files Python3::Interpreter ../tools/assemble.py --check)

# The sanitizers leave out what is slow. Shorter tests take them through the same code.
set_tests_properties(workloads analysis/causes PROPERTIES LABELS slow COST 100)

# A folder may add tests in a CMakeLists.txt of its own.
file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
    get_filename_component(folder ${list} DIRECTORY)
    add_subdirectory(${folder})
endforeach()

# These need Chromium, so only the sanitize preset, and so `./dev check`, runs them.
set_tests_properties(browser/report PROPERTIES LABELS browser)
