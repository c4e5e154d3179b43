# What `cmake --install` and CPack deliver. All of it may be moved to another prefix.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/beamtick)
install(TARGETS ${libraries} EXPORT beamtick)
install(EXPORT beamtick NAMESPACE beamtick:: FILE beamtickConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(beamtickConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/beamtickConfigVersion.cmake DESTINATION ${package_folder})
install(DIRECTORY include/beamtick TYPE INCLUDE)
install(FILES src/bindings/musashi/m68k.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/beamtick/musashi)

if(TARGET beamtick_libretro)
    install(TARGETS beamtick_libretro DESTINATION ${CMAKE_INSTALL_LIBDIR}/libretro)
    install(FILES ${PROJECT_BINARY_DIR}/beamtick_libretro.info
            DESTINATION ${CMAKE_INSTALL_DATADIR}/libretro/info)
endif()

foreach(folder LIBDIR INCLUDEDIR)
    file(RELATIVE_PATH from_pkgconfig_${folder} ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
         ${CMAKE_INSTALL_FULL_${folder}})
endforeach()
configure_file(cmake/beamtick.pc.in beamtick.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/beamtick.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN *.in EXCLUDE PATTERN __pycache__ EXCLUDE)

if(TARGET beamtick_command)
    install(TARGETS beamtick_command)
    # The man page takes its options from the command, which must therefore run here.
    if(NOT CMAKE_CROSSCOMPILING)
        add_custom_command(OUTPUT beamtick.1
                           COMMAND ${CMAKE_COMMAND} -DCOMMAND=$<TARGET_FILE:beamtick_command>
                                   -DVERSION=${PROJECT_VERSION} -P ${CMAKE_CURRENT_LIST_DIR}/man.cmake
                           DEPENDS beamtick_command docs/beamtick.1.in cmake/man.cmake VERBATIM)
        add_custom_target(beamtick_man ALL DEPENDS beamtick.1)
        install(FILES ${PROJECT_BINARY_DIR}/beamtick.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
    endif()
endif()

if(PROJECT_IS_TOP_LEVEL)
    set(CPACK_GENERATOR TGZ)
    find_program(DPKG_SHLIBDEPS dpkg-shlibdeps)
    if(DPKG_SHLIBDEPS AND NOT CMAKE_CROSSCOMPILING)
        list(APPEND CPACK_GENERATOR DEB)
    endif()
    set(CPACK_PACKAGE_VENDOR "The Beamtick authors")
    set(CPACK_PACKAGE_CONTACT ${CPACK_PACKAGE_VENDOR})
    set(CPACK_PACKAGE_FILE_NAME
        beamtick-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
    set(CPACK_PACKAGE_DESCRIPTION "A C library of CPU cores and timer and video chips, and a command
that shows where each interrupt of a program lands, and why it was late.")
    set(CPACK_STRIP_FILES ON)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
    set(CPACK_SOURCE_GENERATOR "")
    include(CPack)
endif()
