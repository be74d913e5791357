/* An object whose children can come and go (OPC 40083, 6.3; OPC 10000-3, 9.32). */
#ifndef MW_BLOCKS_CONTAINER_H
#define MW_BLOCKS_CONTAINER_H

#include "ua/value.h"

/* Gives the object its NodeVersion, and returns the object. */
mw_node *mw_container_attach(mw_node *object);

/* Call once a new child is complete. While serving, it gets back what was kept for it, and then
 * NodeVersion changes together with a GeneralModelChangeEvent. */
void mw_container_added(mw_node *child);

/* Removes a child, and announces it the same way. */
void mw_container_remove(mw_node *child);

#endif
