/* What the Server object says about this server: limits, profiles and namespaces. */
#ifndef MW_UA_CAPABILITIES_H
#define MW_UA_CAPABILITIES_H

#include "ua/server.h"

void mw_capabilities_configure(UA_ServerConfig *config);
UA_StatusCode mw_capabilities_publish(mw_server *server);

/* Adds to ServerProfileArray, once. Only for what is implemented and present in this plant. */
void mw_server_add_profile(mw_server *server, const char *uri);

#define MW_PROFILE_BASE "http://opcfoundation.org/UA-Profile/"

#endif
