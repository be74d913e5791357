/* Which of a server's endpoints to use. */
#ifndef MW_CLIENT_ENDPOINT_H
#define MW_CLIENT_ENDPOINT_H

#include "client/settings.h"

#include <open62541/types_generated.h>

#define MW_POLICY_URI "http://opcfoundation.org/UA/SecurityPolicy#"

typedef struct mw_endpoint_choice {
    const UA_EndpointDescription *endpoint;
    const UA_UserTokenPolicy *token;
    bool uses_certificates; /* for the channel, or to protect the user's secret */
} mw_endpoint_choice;

/* The strongest one that has the security asked for and takes the user. The list has come over an
 * open channel, so what it offers never lowers that security, and a password leaves this host only
 * encrypted. */
mw_status mw_endpoint_choose(const mw_client_settings *settings,
                             const UA_EndpointDescription *endpoints, size_t count,
                             mw_endpoint_choice *choice, mw_error *error);

#endif
