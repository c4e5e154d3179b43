# Gives a target the project's language standard and warnings.
function(beamtick_configure target)
    set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF)
    if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
        target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                               -Wstrict-prototypes -Wmissing-prototypes
                               $<$<BOOL:${BEAMTICK_WERROR}>:-Werror>)
    endif()
    if(MINGW) # its own printf knows C99, but it checks our formats against the system's
        target_compile_definitions(${target} PRIVATE __USE_MINGW_ANSI_STDIO=1)
        target_compile_options(${target} PRIVATE -Wno-format)
    endif()
endfunction()

# Makes the imported target beamtick_NAME, if that library and its header are installed.
function(beamtick_find_library name header)
    find_path(${name}_INCLUDE_DIR ${header})
    find_library(${name}_LIBRARY ${name})
    if(${name}_INCLUDE_DIR AND ${name}_LIBRARY)
        add_library(beamtick_${name} UNKNOWN IMPORTED)
        set_target_properties(beamtick_${name} PROPERTIES IMPORTED_LOCATION ${${name}_LIBRARY}
                              INTERFACE_INCLUDE_DIRECTORIES ${${name}_INCLUDE_DIR})
    endif()
endfunction()

# If one of the targets after `what` is missing, turns an AUTO `setting` off, or else fails.
function(beamtick_check_needs setting what)
    foreach(target IN LISTS ARGN)
        if(NOT TARGET ${target})
            string(REGEX REPLACE "^beamtick_|::.*" "" name ${target})
            if(NOT ${setting} STREQUAL AUTO)
                message(FATAL_ERROR "Cannot build ${what}: ${name} is missing")
            endif()
            message(STATUS "Leaving out ${what}: ${name} is missing")
            set(${setting} OFF PARENT_SCOPE)
            return()
        endif()
    endforeach()
endfunction()

# For each file NAME, lets the target's sources include its bytes as "NAME.inc".
function(beamtick_embed target)
    foreach(file IN LISTS ARGN)
        get_filename_component(name ${file} NAME)
        file(READ ${file} hex HEX)
        string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
        file(CONFIGURE OUTPUT embedded/${name}.inc CONTENT "${bytes}\n")
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
    endforeach()
    target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded)
endfunction()
