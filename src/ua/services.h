/* The Write and Call services, which the stack hands over so that they can be answered later. */
#ifndef MW_UA_SERVICES_H
#define MW_UA_SERVICES_H

#include "ua/server.h"

void mw_services_configure(UA_ServerConfig *config);

#endif
