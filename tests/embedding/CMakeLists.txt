# What the tests of this folder need besides the library.
execute_process(COMMAND ${Python3_EXECUTABLE} ${PROJECT_SOURCE_DIR}/tools/reference.py
                        --samples ${CMAKE_CURRENT_BINARY_DIR}/samples COMMAND_ERROR_IS_FATAL ANY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${public_headers}
             ${PROJECT_SOURCE_DIR}/src/bindings/musashi/m68k.h)
target_include_directories(test_embedding_samples SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(test_embedding_samples_views SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

target_include_directories(test_embedding_musashi SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(test_embedding_musashi PRIVATE beamtick::musashi)

if(TARGET beamtick_libretro)
    target_compile_definitions(test_embedding_libretro PRIVATE CORE="$<TARGET_FILE:beamtick_libretro>")
    target_include_directories(test_embedding_libretro SYSTEM PRIVATE ${libretro_INCLUDE_DIR})
    target_link_libraries(test_embedding_libretro PRIVATE ${CMAKE_DL_LIBS})
    add_dependencies(test_embedding_libretro beamtick_libretro)
endif()
