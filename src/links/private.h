/* What the files of src/links share, and drivers do not need. */
#ifndef MW_LINKS_PRIVATE_H
#define MW_LINKS_PRIVATE_H

#include "links/catalog.h"
#include "links/driver.h"

#include <millwright/command.h>

/* links.c: NULL if the machine has none. */
mw_link *mw_links_find(mw_links *links, const mw_machine *machine);

/* tag_list.c: makes the link's tags from a list or a file. */
void mw_link_read_tags(mw_link *link, mw_entry *entry);

/* value_table.c: the cell "values". */
void mw_tag_read_table(mw_tag *tag, mw_row *row);

/* run.c: the thread. */
void *mw_link_run(void *context);

/* exchange.c: what was read goes to the machine, and what the library holds to the source. */
void mw_link_publish(mw_link *link);
void mw_link_publish_loss(mw_link *link);
mw_status mw_link_push(mw_link *link, mw_error *error);
mw_status mw_link_write(mw_link *link, mw_tag *tag, mw_raw value, mw_error *error);

static inline bool mw_ends_connection(mw_status status) {
    return status == MW_UNREACHABLE || status == MW_TIMEOUT;
}

/* orders.c: clients' writes and calls. The handler's context is the tag that writes. */
mw_status mw_link_take_command(mw_command *command, void *context);
mw_status mw_link_advance_orders(mw_link *link, mw_error *error);
void mw_link_fail_orders(mw_link *link, bool unsent_too);

#endif
