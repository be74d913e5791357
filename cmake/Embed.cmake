# mw_embed(TARGET SYMBOL [COMPRESS] FILES...) puts files into a target as a table of mw_embedded
# (src/base/embedded.h), each under its file name.
function(mw_embed target symbol)
  cmake_parse_arguments(PARSE_ARGV 2 arg "COMPRESS" "" "FILES")
  set(folder "${PROJECT_BINARY_DIR}/embedded/${symbol}")
  file(MAKE_DIRECTORY "${folder}")
  set(source "#include \"base/embedded.h\"\n")
  set(table "")
  set(inputs "")
  foreach(file IN LISTS arg_FILES)
    get_filename_component(name "${file}" NAME)
    get_filename_component(input "${file}" ABSOLUTE)
    if(arg_COMPRESS)
      add_custom_command(OUTPUT "${folder}/${name}.gz" DEPENDS "${input}"
                         COMMAND gzip -9nc "${input}" > "${folder}/${name}.gz" VERBATIM)
      set(input "${folder}/${name}.gz")
    endif()
    string(MAKE_C_IDENTIFIER "${symbol}_${name}" label)
    string(APPEND source
      "__asm__(\".pushsection .rodata\\n${label}: .incbin \\\"${input}\\\"\\n\"\n"
      "        \"${label}_end: .byte 0\\n.popsection\");\n"
      "extern __attribute__((visibility(\"hidden\"))) const char ${label}[], ${label}_end[];\n")
    string(APPEND table "    {\"${name}\", ${label}, ${label}_end},\n")
    list(APPEND inputs "${input}")
  endforeach()
  file(CONFIGURE OUTPUT "${folder}.c" @ONLY
       CONTENT "${source}const mw_embedded ${symbol}[] = {\n${table}    {0}};\n")
  set_source_files_properties("${folder}.c" PROPERTIES OBJECT_DEPENDS "${inputs}")
  target_sources(${target} PRIVATE "${folder}.c")
endfunction()
