/* A NodeSet as a stream of small trees, one for each child of the root. */
#include "model/private.h"

#include <expat.h>
#include <stdlib.h>

enum {
    MAX_DEPTH = 64,
    CHUNK = 64 * 1024
};

typedef struct stream {
    XML_Parser parser;
    mw_arena *arena;
    bool (*take)(void *context, const mw_xml *element);
    void *context;
    mw_xml *open;
    int depth;
    char *text;
    size_t text_length, text_capacity;
    const char *problem;
    bool stopped;
} stream;

static void stop(stream *self, const char *problem) {
    self->problem = problem;
    self->stopped = true;
    XML_StopParser(self->parser, XML_FALSE);
}

static const char *copy_text(mw_arena *arena, const char *text) {
    return *text ? mw_arena_copy_text(arena, text, strlen(text)) : "";
}

static mw_xml *add_element(mw_arena *arena, mw_xml *parent, const char *name,
                           const char *const *attributes) {
    size_t count = 0;
    while (attributes[count])
        count++;
    mw_xml *element = mw_arena_allocate(arena, sizeof *element);
    const char **copies = mw_arena_allocate(arena, (count + 1) * sizeof *copies);
    const char *name_copy = copy_text(arena, name);
    if (!element || !copies || !name_copy)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        copies[i] = copy_text(arena, attributes[i]);
        if (!copies[i])
            return NULL;
    }
    *element = (mw_xml){.parent = parent, .name = name_copy, .text = "", .attributes = copies};
    if (parent) {
        *(parent->last ? &parent->last->next : &parent->first) = element;
        parent->last = element;
    }
    return element;
}

static mw_xml *copy_below(mw_arena *arena, mw_xml *parent, const mw_xml *element) {
    mw_xml *copy = add_element(arena, parent, element->name, element->attributes);
    if (!copy)
        return NULL;
    copy->line = element->line;
    copy->text = copy_text(arena, element->text);
    for (const mw_xml *child = element->first; child; child = child->next)
        if (!copy_below(arena, copy, child))
            return NULL;
    return copy->text ? copy : NULL;
}

mw_xml *mw_xml_copy(mw_arena *arena, const mw_xml *element) {
    return copy_below(arena, NULL, element);
}

static void on_start(void *context, const char *name, const char **attributes) {
    stream *self = context;
    const char *colon = strchr(name, ':');
    name = colon ? colon + 1 : name;
    self->text_length = 0;
    if (++self->depth > MAX_DEPTH) {
        stop(self, "elements are nested deeper than the limit of 64");
    } else if (self->depth == 1) {
        if (strcmp(name, "UANodeSet") != 0)
            stop(self, "this is not a NodeSet2 file, whose root is <UANodeSet>");
    } else {
        self->open = add_element(self->arena, self->open, name, attributes);
        if (self->open)
            self->open->line = (unsigned)XML_GetCurrentLineNumber(self->parser);
        else
            stop(self, "out of memory");
    }
}

static bool is_space(char c) {
    return c == ' ' || c == '\n' || c == '\t' || c == '\r';
}

static void on_text(void *context, const char *text, int length) {
    stream *self = context;
    if (!self->open || self->open->first)
        return;
    if (!mw_grow(&self->text, &self->text_capacity, self->text_length + (size_t)length, 1)) {
        stop(self, "out of memory");
        return;
    }
    memcpy(self->text + self->text_length, text, (size_t)length);
    self->text_length += (size_t)length;
}

static void on_end(void *context, const char *name) {
    stream *self = context;
    mw_xml *element = self->open;
    (void)name;
    self->depth--;
    if (!element || self->stopped)
        return;
    size_t start = 0;
    size_t end = self->text_length;
    while (start < end && is_space(self->text[start]))
        start++;
    while (start < end && is_space(self->text[end - 1]))
        end--;
    self->text_length = 0;
    if (start < end)
        element->text = mw_arena_copy_text(self->arena, self->text + start, end - start);
    self->open = element->parent;
    if (!element->text)
        stop(self, "out of memory");
    else if (!self->open && !self->take(self->context, element))
        stop(self, NULL);
}

/* Entities, which can expand without bound or name other files, need a DOCTYPE. */
static void on_doctype(void *context, const char *name, const char *system_id,
                       const char *public_id, int has_subset) {
    (void)name, (void)system_id, (void)public_id, (void)has_subset;
    stop(context, "a NodeSet cannot have a DOCTYPE; remove it");
}

mw_status mw_xml_stream(const mw_nodeset *file, mw_arena *arena,
                        bool (*take)(void *context, const mw_xml *element), void *context,
                        mw_error *error) {
    stream self = {.arena = arena, .take = take, .context = context};
    self.parser = XML_ParserCreate("UTF-8");
    if (!self.parser)
        return mw_fail(error, MW_NO_MEMORY, "%s: out of memory", file->name);
    XML_SetUserData(self.parser, &self);
    XML_SetElementHandler(self.parser, on_start, on_end);
    XML_SetCharacterDataHandler(self.parser, on_text);
    XML_SetStartDoctypeDeclHandler(self.parser, on_doctype);
    bool parsed = true;
    for (size_t at = 0, length = CHUNK; parsed && length == CHUNK; at += length) {
        length = strnlen(file->xml + at, CHUNK);
        parsed =
            XML_Parse(self.parser, file->xml + at, (int)length, length < CHUNK) == XML_STATUS_OK;
    }
    mw_status status = MW_OK;
    unsigned long line = parsed ? 0 : XML_GetCurrentLineNumber(self.parser);
    if (self.problem)
        status = mw_fail(error, MW_BAD_PLANT, "%s:%lu: %s", file->name, line, self.problem);
    else if (!parsed && !self.stopped)
        status = mw_fail(error, MW_BAD_PLANT, "%s:%lu: malformed XML: %s", file->name, line,
                         XML_ErrorString(XML_GetErrorCode(self.parser)));
    XML_ParserFree(self.parser);
    free(self.text);
    return status;
}

const mw_xml *mw_xml_child(const mw_xml *element, const char *name) {
    const mw_xml *child = element ? element->first : NULL;
    while (child && strcmp(child->name, name) != 0)
        child = child->next;
    return child;
}

const char *mw_xml_text(const mw_xml *element, const char *child) {
    element = mw_xml_child(element, child);
    return element ? element->text : "";
}

const char *mw_xml_attribute(const mw_xml *element, const char *name, const char *fallback) {
    for (const char **pair = element ? element->attributes : NULL; pair && *pair; pair += 2)
        if (strcmp(pair[0], name) == 0)
            return pair[1];
    return fallback;
}

bool mw_xml_flag(const mw_xml *element, const char *name, bool fallback) {
    const char *text = mw_xml_attribute(element, name, NULL);
    return text ? strcmp(text, "true") == 0 || strcmp(text, "1") == 0 : fallback;
}

long long mw_xml_integer(const mw_xml *element, const char *name, long long fallback) {
    const char *text = mw_xml_attribute(element, name, NULL);
    return text ? strtoll(text, NULL, 10) : fallback;
}
