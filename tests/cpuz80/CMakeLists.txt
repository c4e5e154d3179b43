# The runner for public test sets, which docs/z80.md describes. It links the Z80 alone.
add_executable(z80_sets public/z80_sets.c)
target_link_libraries(z80_sets PRIVATE beamtick::z80 beamtick_jansson)
beamtick_configure(z80_sets)
target_include_directories(test_embedding_samples_z80 SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/tests/embedding)
