/* Values from a server as JSON that people and scripts can read without knowing OPC UA. */
#ifndef MW_CLIENT_JSON_H
#define MW_CLIENT_JSON_H

#include "client/client.h"

#include <jansson.h>

/* A structure is an object of the fields that it has, a LocalizedText its text, a time ISO 8601 in
 * UTC, a ByteString base64, a status its name, and a NodeId "nsu=URI;i=1". A number that JSON
 * cannot hold is a string. `client` may be NULL. NULL only if out of memory. */
json_t *mw_client_json(const mw_client *client, UA_Variant value);

/* Always valid UTF-8 without a NUL; control characters are still in it. */
json_t *mw_json_text(UA_String text);

/* The fewest significant digits, from 15, with which the number reads back the same. */
int mw_digits_for(double number);

#endif
