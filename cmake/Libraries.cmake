# The two libraries that users link. Both hold the stack, and show nothing but the public mw_ symbols,
# so a program can have an open62541 of its own beside them.
set(export_list "${PROJECT_SOURCE_DIR}/packaging/exports.map")

add_library(millwright_shared SHARED $<TARGET_OBJECTS:mw_objects>)
set_target_properties(millwright_shared PROPERTIES OUTPUT_NAME millwright EXPORT_NAME millwright
                      VERSION 1.${PROJECT_VERSION_MINOR}.${PROJECT_VERSION_PATCH} SOVERSION 1
                      LINK_DEPENDS "${export_list}")
target_link_libraries(millwright_shared PRIVATE mw_stack)
target_link_options(millwright_shared PRIVATE "LINKER:--version-script=${export_list}")

# One object, linked in part, in which everything else has been made local.
set(whole "${PROJECT_BINARY_DIR}/millwright.o")
add_custom_command(OUTPUT "${whole}" DEPENDS mw_objects $<TARGET_OBJECTS:mw_objects>
  COMMAND ${CMAKE_LINKER} -r -o "${whole}" $<TARGET_OBJECTS:mw_objects> $<TARGET_FILE:mw_stack>
  COMMAND ${CMAKE_OBJCOPY} --strip-debug --localize-hidden --wildcard --keep-global-symbol=mw_* "${whole}"
  COMMAND_EXPAND_LISTS VERBATIM)
add_library(millwright_static STATIC "${whole}")
set_target_properties(millwright_static PROPERTIES OUTPUT_NAME millwright LINKER_LANGUAGE C)
target_link_libraries(millwright_static INTERFACE PkgConfig::MW_LIBRARY_NEEDS Threads::Threads m)

foreach(library millwright_shared millwright_static)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
endforeach()
add_library(Millwright::millwright ALIAS millwright_shared)
add_library(Millwright::millwright_static ALIAS millwright_static)
