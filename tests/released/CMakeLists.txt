target_link_libraries(test_released_musashi PRIVATE beamtick::musashi)

# Python cannot load a library that was built with the sanitizers, whose preset leaves this label out.
if(TARGET beamtick_shared)
    beamtick_add_test(released/python ${CMAKE_COMMAND} -E env BEAMTICK_LIBRARY=$<TARGET_FILE:beamtick_shared>
                      ${Python3_EXECUTABLE} -m unittest released/python_cases.py)
    set_tests_properties(released/python PROPERTIES LABELS packages)
endif()
