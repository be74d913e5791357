/* Translation between a server's namespace indexes and ours. */
#ifndef MW_CLIENT_NAMESPACES_H
#define MW_CLIENT_NAMESPACES_H

#include "base/arena.h"
#include "model/model.h"

/* Zeroed, it changes no index. The server's index i of a namespace that no model has becomes
 * our_count + i. */
typedef struct mw_namespaces {
    const mw_model *model;
    const char **uris; /* by their index */
    UA_UInt16 *ours;   /* by their index */
    UA_UInt16 *theirs; /* by our index */
    size_t our_count, their_count;
    mw_arena arena;
} mw_namespaces;

/* From the server's NamespaceArray. `model` may be NULL. False if out of memory. */
bool mw_namespaces_match(mw_namespaces *namespaces, const mw_model *model, const UA_String *uris,
                         size_t count);
void mw_namespaces_clear(mw_namespaces *namespaces);

int mw_namespaces_find(const mw_namespaces *namespaces, UA_String uri);
const char *mw_namespaces_uri(const mw_namespaces *namespaces, UA_UInt16 our_index);

/* Both change a value in place, which must own all its memory. Inwards, the structures of our
 * models are decoded; outwards they are encoded. False if out of memory or nested too deep. */
bool mw_translate_in(const mw_namespaces *namespaces, void *data, const UA_DataType *type);
bool mw_translate_out(const mw_namespaces *namespaces, void *data, const UA_DataType *type);

#endif
