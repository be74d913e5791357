/* Printing what a server has sent, so that its text stays text. */
#ifndef MW_CLI_OUTPUT_H
#define MW_CLI_OUTPUT_H

#include "cli/cli.h"

#include <jansson.h>
#include <stdio.h>

typedef enum mw_format {
    MW_FORMAT_TABLE,
    MW_FORMAT_CSV,
    MW_FORMAT_JSON
} mw_format;

// clang-format off
#define MW_FORMAT_OPTION {"format", "FORMAT", "table (default), csv or json"}
// clang-format on

/* Reads that option. Complains, and returns false, if it is wrong. */
bool mw_output_format(const mw_arguments *arguments, mw_format *format);

/* In ASCII, and with numbers that read back the same. A line break follows. */
void mw_output_json(FILE *out, const json_t *value, bool indented);

/* For people, on one line and without control characters. Inside a structure, and if `quoted`, a
 * text that is not one plain word is put in quotes. */
void mw_output_value(FILE *out, const json_t *value, bool quoted);

/* The member at a path such as "JobOrder/JobOrderID", or NULL. */
json_t *mw_json_at(const json_t *object, const char *path);

/* A column of a table, and the path of its value. One without a key ends a table of them. */
typedef struct mw_json_column {
    const char *key, *path;
} mw_json_column;

/* Appends a row with those of the columns that have a path in `source`, and gives it. */
json_t *mw_json_row(json_t *rows, const json_t *source, const mw_json_column *columns);

/* Adds the rows that one item gives. */
typedef void (*mw_row_maker)(json_t *rows, const json_t *item, const mw_json_column *columns);

/* Prints an array: in JSON as it is, else as rows. A table leaves out the columns that are empty.
 * Without `make_rows`, an item is one row. Gives the exit status. */
int mw_output_items(const json_t *items, const mw_json_column *columns, mw_row_maker make_rows,
                    mw_format format);

/* Writes a whole file. Gives the exit status. */
int mw_output_file(const char *path, const void *bytes, size_t size);

#endif
