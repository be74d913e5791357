/* --copies: the plant file, written out again with its machines repeated. */
#include "cli/plant.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* JSON is YAML too, and needs no care for indentation. */
static void write_text(FILE *out, const char *text, unsigned copy) {
    fputc('"', out);
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || *text == '"' || *text == '\\')
            fprintf(out, "\\x%02X", *text);
        else
            fputc(*text, out);
    }
    if (copy > 1)
        fprintf(out, "-%u", copy);
    fputc('"', out);
}

/* What tells a machine from its copies, and keeps each copy on a line of its own. */
static bool is_identity(const mw_entry *entry) {
    static const char *const keys[] = {"serial_number", "product_instance_uri", "line"};
    for (size_t i = 0; entry->key && i < MW_COUNT(keys); i++)
        if (strcmp(entry->key, keys[i]) == 0)
            return true;
    return false;
}

static void write_entry(FILE *out, const mw_entry *entry, unsigned copy, unsigned copies) {
    if (entry->kind == MW_ENTRY_SCALAR)
        write_text(out, entry->text, is_identity(entry) ? copy : 1);
    if (entry->kind == MW_ENTRY_SCALAR || entry->kind == MW_ENTRY_EMPTY)
        return;
    bool repeated = entry->key && !entry->parent->parent && strcmp(entry->key, "machines") == 0;
    fputc(entry->kind == MW_ENTRY_MAP ? '{' : '[', out);
    for (unsigned round = 1; round <= (repeated ? copies : 1); round++)
        for (const mw_entry *child = entry->first; child; child = child->next) {
            if (child->key) {
                write_text(out, child->key, round);
                fputs(": ", out);
            }
            write_entry(out, child, repeated ? round : copy, copies);
            fputs(repeated ? ",\n" : ", ", out);
        }
    fputc(entry->kind == MW_ENTRY_MAP ? '}' : ']', out);
}

char *mw_plant_repeat(const char *text, unsigned copies) {
    mw_document *document = mw_document_parse("", text);
    char *repeated = NULL;
    size_t size = 0;
    FILE *out = document && document->root ? open_memstream(&repeated, &size) : NULL;
    if (out) {
        write_entry(out, document->root, 1, copies);
        fclose(out);
    }
    mw_document_free(document);
    return repeated;
}
