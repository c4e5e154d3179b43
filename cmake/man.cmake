# Writes beamtick.1: docs/beamtick.1.in, with the options that COMMAND lists. Run with cmake -P.
cmake_minimum_required(VERSION 3.21)

execute_process(COMMAND ${COMMAND} --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCH "\nFor [^\n]*:(\n[^\n]+)+" OPTIONS "${help}")
if(NOT OPTIONS)
    message(FATAL_ERROR "`beamtick --help` has no list of options that starts with \"For ...:\"")
endif()
string(REGEX REPLACE "\n(For [^\n]*):" "\n.SS \\1" OPTIONS "${OPTIONS}")
string(REGEX REPLACE "\n  (--[a-z-]+)(( [^ \n]+)*)  +" "\n.TP\n\\\\fB\\1\\\\fI\\2\\\\fR\n\\\\&"
       OPTIONS "${OPTIONS}")
string(REGEX REPLACE "\n +" "\n\\\\&" OPTIONS "${OPTIONS}")
string(REPLACE "-" "\\-" OPTIONS "${OPTIONS}")
string(STRIP "${OPTIONS}" OPTIONS)
configure_file(${CMAKE_CURRENT_LIST_DIR}/../docs/beamtick.1.in beamtick.1 @ONLY)
