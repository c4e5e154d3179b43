# Other ways in: the Musashi adapter, the libretro core and the Python wheel.

# It holds its own copy of the 68000, so that one file takes Musashi's place.
beamtick_add_objects(beamtick_musashi_objects src/bindings/musashi/musashi.c)
set(BEAMTICK_MUSASHI_CONFIG "" CACHE FILEPATH "An m68kconf.h that names the adapter's callbacks")
if(BEAMTICK_MUSASHI_CONFIG)
    target_compile_definitions(beamtick_musashi_objects PRIVATE MUSASHI_CNF="${BEAMTICK_MUSASHI_CONFIG}")
endif()
beamtick_add_library(beamtick_musashi musashi beamtick-musashi STATIC
                     $<TARGET_OBJECTS:beamtick_musashi_objects> $<TARGET_OBJECTS:beamtick_m68k_objects>)
target_include_directories(beamtick_musashi INTERFACE
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src/bindings/musashi>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/beamtick/musashi>)

if(BEAMTICK_LIBRETRO)
    find_path(libretro_INCLUDE_DIR libretro.h PATH_SUFFIXES libretro-common)
    if(libretro_INCLUDE_DIR)
        add_library(beamtick_libretro.h INTERFACE IMPORTED)
        target_include_directories(beamtick_libretro.h INTERFACE ${libretro_INCLUDE_DIR})
    endif()
    beamtick_check_needs(BEAMTICK_LIBRETRO "the libretro core" beamtick_libretro.h)
endif()
if(BEAMTICK_LIBRETRO)
    file(GLOB sources CONFIGURE_DEPENDS src/bindings/libretro/*.c)
    add_library(beamtick_libretro MODULE ${sources})
    set_target_properties(beamtick_libretro PROPERTIES PREFIX "")
    target_compile_definitions(beamtick_libretro PRIVATE BEAMTICK_VERSION="${PROJECT_VERSION}")
    target_link_libraries(beamtick_libretro PRIVATE beamtick beamtick_libretro.h)
    beamtick_configure(beamtick_libretro)
    if(NOT WIN32) # where libretro.h marks the exports
        beamtick_export_only(beamtick_libretro retro_*)
    endif()
    configure_file(src/bindings/libretro/beamtick_libretro.info.in beamtick_libretro.info @ONLY)
endif()

if(PROJECT_IS_TOP_LEVEL AND TARGET beamtick_shared AND NOT CMAKE_CROSSCOMPILING)
    find_package(Python3 3.9 QUIET COMPONENTS Interpreter)
    if(TARGET Python3::Interpreter)
        add_custom_target(beamtick_wheel
                          COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/tools/make_wheel.py
                                  $<TARGET_FILE:beamtick_shared> ${PROJECT_VERSION}
                                  ${PROJECT_BINARY_DIR}
                          VERBATIM)
    endif()
endif()
