# The libraries. Each source is compiled once, for all of them.
#
#   beamtick::PART       one CPU or chip, and nothing else
#   beamtick::beamtick   everything, static
#   beamtick::shared     everything, exporting only what include/beamtick declares
#   beamtick_single      writes each part as single/beamtick/PART.c and PART.h

file(GLOB public_headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/beamtick/*.h)
set(libraries)

# Inside another project, only what that project links is built.
if(NOT BEAMTICK_INSTALL)
    set_property(DIRECTORY PROPERTY EXCLUDE_FROM_ALL ON)
endif()

# Clang must copy more code than it likes to, to keep a handler's rare exits off its main path.
set(threading_option "-mllvm -jump-threading-threshold=30")
if(CMAKE_C_COMPILER_ID MATCHES Clang)
    include(CheckCCompilerFlag)
    check_c_compiler_flag("${threading_option}" BEAMTICK_HAS_THREADING_OPTION)
endif()

# Compiles sources so that they can go into a static or a shared library.
function(beamtick_add_objects target)
    add_library(${target} OBJECT ${ARGN})
    set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include)
    beamtick_configure(${target})
    if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang" AND CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
        # Without this, no exported function could be inlined.
        target_compile_options(${target} PRIVATE -fno-semantic-interposition)
    endif()
    if(BEAMTICK_HAS_THREADING_OPTION)
        target_compile_options(${target} PRIVATE "$<$<CONFIG:Release>:SHELL:${threading_option}>")
    endif()
endfunction()

# Makes beamtick::NAME, in the file libFILE.
function(beamtick_add_library target name file kind)
    add_library(${target} ${kind} ${ARGN})
    add_library(beamtick::${name} ALIAS ${target})
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} OUTPUT_NAME ${file}
                          LINKER_LANGUAGE C)
    target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    target_compile_features(${target} INTERFACE c_std_11)
    set(libraries ${libraries} ${target} PARENT_SCOPE)
endfunction()

# A part is a public header NAME.h that has a NAME.c: alone in chips/, or with the other sources of
# its folder, which is chips/NAME/ or a CPU's.
set(parts)
set(all_objects)
set(single_files)
foreach(header IN LISTS public_headers)
    get_filename_component(part ${header} NAME_WE)
    file(GLOB sources CONFIGURE_DEPENDS cpu*/${part}.c chips/${part}/${part}.c chips/${part}.c)
    if(NOT sources)
        continue()
    endif()
    get_filename_component(folder ${sources} DIRECTORY)
    if(NOT folder MATCHES "/chips$")
        file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
    endif()
    list(APPEND parts ${part})
    beamtick_add_objects(beamtick_${part}_objects ${sources})
    list(APPEND all_objects $<TARGET_OBJECTS:beamtick_${part}_objects>)
    beamtick_add_library(beamtick_${part} ${part} beamtick-${part} STATIC
                         $<TARGET_OBJECTS:beamtick_${part}_objects>)

    set(single ${PROJECT_BINARY_DIR}/single/beamtick/${part})
    file(GLOB_RECURSE private_headers ${folder}/*.h chips/descriptor.h common/*.h)
    add_custom_command(OUTPUT ${single}.c ${single}.h
                       COMMAND ${CMAKE_COMMAND} -DPART=${part} "-DSOURCES=${sources}" -DOUT=${single}
                               -DVERSION=${PROJECT_VERSION} -P ${CMAKE_CURRENT_LIST_DIR}/single.cmake
                       DEPENDS ${sources} ${private_headers} ${public_headers}
                               ${CMAKE_CURRENT_LIST_DIR}/single.cmake
                       VERBATIM)
    list(APPEND single_files ${single}.c ${single}.h)
endforeach()
add_custom_target(beamtick_single DEPENDS ${single_files})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
list(FILTER sources EXCLUDE REGEX "/src/(cli|bindings)/")
beamtick_add_objects(beamtick_board_objects ${sources})
list(APPEND all_objects $<TARGET_OBJECTS:beamtick_board_objects>)
beamtick_add_library(beamtick beamtick beamtick STATIC ${all_objects})

# Has the linker export only the symbols after `target`.
function(beamtick_export_only target)
    set(file ${CMAKE_CURRENT_BINARY_DIR}/${target}.exports)
    if(WIN32)
        string(APPEND file .def)
        list(JOIN ARGN "\n" names)
        file(CONFIGURE OUTPUT ${file} CONTENT "EXPORTS\n${names}\n")
        target_sources(${target} PRIVATE ${file})
    elseif(APPLE)
        list(JOIN ARGN "\n_" names)
        file(CONFIGURE OUTPUT ${file} CONTENT "_${names}\n")
        target_link_options(${target} PRIVATE LINKER:-exported_symbols_list,${file})
    else()
        list(JOIN ARGN ";\n" names)
        file(CONFIGURE OUTPUT ${file} CONTENT "{\nglobal:\n${names};\nlocal: *;\n};\n")
        target_link_options(${target} PRIVATE LINKER:--version-script=${file}
                            LINKER:-Bsymbolic-functions)
    endif()
    set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${file})
endfunction()

# The API is every function and object that a public header declares at the start of a line.
function(beamtick_list_api out)
    set(api)
    set(object_suffix)
    if(WIN32)
        set(object_suffix " DATA")
    endif()
    foreach(header IN LISTS public_headers)
        file(STRINGS ${header} lines REGEX "^[a-z]")
        foreach(line IN LISTS lines)
            if(line MATCHES "^extern .*[ *](bt_[a-z0-9_]+)(\\[\\])?;")
                list(APPEND api "${CMAKE_MATCH_1}${object_suffix}")
            elseif(NOT line MATCHES "^(static|typedef|extern) " AND line MATCHES "(bt_[a-z0-9_]+)\\(")
                list(APPEND api ${CMAKE_MATCH_1})
            endif()
        endforeach()
    endforeach()
    set(${out} ${api} PARENT_SCOPE)
endfunction()

# MSVC cannot import an object that is not marked in its header, so it gets no DLL.
get_property(has_shared_libraries GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
if(has_shared_libraries AND NOT MSVC)
    beamtick_add_library(beamtick_shared shared beamtick SHARED ${all_objects})
    set_target_properties(beamtick_shared PROPERTIES VERSION ${PROJECT_VERSION}
                          SOVERSION ${PROJECT_VERSION_MAJOR})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${public_headers})
    beamtick_list_api(api)
    beamtick_export_only(beamtick_shared ${api})
endif()
