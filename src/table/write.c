#include "table/write.h"

#include <stdbool.h>
#include <string.h>

static bool starts_formula(const char *text) {
    text += strspn(text, " \t\r\n\"");
    return *text && strchr("=+-@", *text);
}

void mw_table_write_text(FILE *out, const char *text) {
    bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    if (quoted)
        fputc('"', out);
    for (const char *at = text; *at; at++) {
        /* A spreadsheet that expects semicolons starts a cell after each, in spite of the quotes.
         */
        if ((at == text || at[-1] == ';') && starts_formula(at))
            fputc('\'', out);
        if (*at == '"')
            fputc('"', out);
        fputc(*at, out);
    }
    if (quoted)
        fputc('"', out);
}
