# mw_registry(NAME PATTERN) writes registry/NAME.h with a line MW_REGISTERED(word) for each file or
# folder that matches, so that a new machine, simulator or verb needs no line in any table.
function(mw_registry name pattern)
  file(GLOB entries CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/${pattern}")
  set(lines "")
  foreach(entry IN LISTS entries)
    get_filename_component(word "${entry}" NAME_WE)
    if(IS_DIRECTORY "${entry}" OR NOT pattern MATCHES "\\*$")
      string(APPEND lines "MW_REGISTERED(${word})\n")
    endif()
  endforeach()
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/generated/registry/${name}.h"
       CONTENT "${lines}#undef MW_REGISTERED\n")
endfunction()
