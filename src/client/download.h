/* Reading a temporary file (OPC 10000-20, 4.4). */
#ifndef MW_CLIENT_DOWNLOAD_H
#define MW_CLIENT_DOWNLOAD_H

#include "client/client.h"

enum {
    MW_MAX_DOWNLOAD_BYTES = 256 << 20
};

/* Has `transfer`, a TemporaryFileTransferType, generate the file that `options` name, and reads all
 * of it. The caller clears the content. */
mw_status mw_client_download(mw_client *client, const UA_NodeId *transfer, UA_Variant options,
                             UA_ByteString *content, mw_error *error);

#endif
