/* Writing CSV that a spreadsheet opens safely. */
#ifndef MW_TABLE_WRITE_H
#define MW_TABLE_WRITE_H

#include <stdio.h>

/* One cell of text, in quotes if it needs them. An apostrophe goes before one that a spreadsheet
 * would take for a formula, so numbers do not go through here. */
void mw_table_write_text(FILE *out, const char *text);

#endif
