/* YAML text to a tree. */
#include "plant/document.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <yaml.h>

typedef struct anchor {
    struct anchor *next;
    const char *name;
    const mw_entry *entry;
} anchor;

enum {
    MAX_ANCHORS = 1000
};

typedef struct reader {
    mw_document *document;
    const char *text;
    mw_entry *open;  /* the list or map being filled */
    const char *key; /* read, and waiting for its value */
    unsigned key_line;
    anchor *anchors;
    size_t anchor_count;
} reader;

static size_t depth_of(const mw_entry *entry) {
    size_t depth = 0;
    for (; entry; entry = entry->parent)
        depth++;
    return depth;
}

static mw_entry *append(mw_document *document, mw_entry *parent, unsigned line) {
    if (++document->entry_count > MW_DOCUMENT_MAX_ENTRIES) {
        mw_document_mistake(document, line,
                            "more than %d entries, counting each use of an alias; split the plant",
                            MW_DOCUMENT_MAX_ENTRIES);
        return NULL;
    }
    if (depth_of(parent) >= MW_DOCUMENT_MAX_DEPTH) {
        mw_document_mistake(document, line, "nested deeper than the limit of %d levels",
                            MW_DOCUMENT_MAX_DEPTH);
        return NULL;
    }
    mw_entry *entry = mw_arena_allocate(&document->arena, sizeof *entry);
    if (!entry) {
        document->out_of_memory = true;
        return NULL;
    }
    *entry = (mw_entry){.document = document, .parent = parent, .line = line, .text = ""};
    if (!parent)
        return document->root = entry;
    *(parent->last ? &parent->last->next : &parent->first) = entry;
    parent->count++;
    return parent->last = entry;
}

mw_entry *mw_entry_copy(mw_entry *parent, const mw_entry *entry) {
    mw_entry *copy = append(parent->document, parent, entry->line);
    if (!copy)
        return NULL;
    copy->kind = entry->kind;
    copy->key = entry->key;
    copy->text = entry->text;
    for (const mw_entry *child = entry->first; child; child = child->next)
        if (!mw_entry_copy(copy, child))
            return NULL;
    return copy;
}

static const char *keep(reader *self, const yaml_char_t *text) {
    const char *chars = (const char *)text;
    const char *copy = mw_arena_copy_text(&self->document->arena, chars, strlen(chars));
    self->document->out_of_memory |= !copy;
    return copy ? copy : "";
}

static bool refuse(reader *self, unsigned line, const char *why) {
    mw_document_mistake(self->document, line, "%s", why);
    return false;
}

static bool wants_key(const reader *self) {
    return self->open && self->open->kind == MW_ENTRY_MAP && !self->key;
}

/* Gives a new entry the key that waits for it, and remembers its anchor. */
static bool settle(reader *self, mw_entry *entry, const yaml_char_t *anchor_name) {
    if (!entry)
        return false;
    entry->key = self->key;
    if (self->key)
        entry->line = self->key_line;
    self->key = NULL;
    if (!anchor_name)
        return true;
    anchor *added = mw_arena_allocate(&self->document->arena, sizeof *added);
    if (!added || ++self->anchor_count > MAX_ANCHORS)
        return refuse(self, entry->line, "more anchors than the limit of 1000");
    *added = (anchor){self->anchors, keep(self, anchor_name), entry};
    self->anchors = added;
    return true;
}

static bool on_scalar(reader *self, const yaml_event_t *event, unsigned line) {
    const char *text = keep(self, event->data.scalar.value);
    if (strlen(text) != event->data.scalar.length)
        return refuse(self, line, "a text cannot hold the character \\0");
    if (wants_key(self)) {
        self->key = text;
        self->key_line = line;
        return true;
    }
    mw_entry *entry = append(self->document, self->open, line);
    if (entry) {
        bool blank = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE && *text == '\0';
        entry->kind = blank ? MW_ENTRY_EMPTY : MW_ENTRY_SCALAR;
        entry->text = text;
    }
    return settle(self, entry, event->data.scalar.anchor);
}

static bool on_alias(reader *self, const char *name, unsigned line) {
    const anchor *found = self->anchors;
    while (found && strcmp(found->name, name) != 0)
        found = found->next;
    if (!found || !self->open) {
        mw_document_mistake(self->document, line,
                            "*%s refers to no anchor; quote a text that starts with *", name);
        return false;
    }
    for (const mw_entry *outer = self->open; outer; outer = outer->parent)
        if (outer == found->entry)
            return refuse(self, line, "an alias cannot stand inside its own anchor");
    return settle(self, mw_entry_copy(self->open, found->entry), NULL);
}

static bool on_open(reader *self, mw_entry_kind kind, const yaml_char_t *name, unsigned line) {
    mw_entry *entry = append(self->document, self->open, line);
    if (!settle(self, entry, name))
        return false;
    entry->kind = kind;
    self->open = entry;
    return true;
}

static bool on_event(reader *self, const yaml_event_t *event) {
    unsigned line = (unsigned)event->start_mark.line + 1;
    if (wants_key(self) && event->type != YAML_SCALAR_EVENT &&
        event->type != YAML_MAPPING_END_EVENT)
        return refuse(self, line, "a key must be a plain word");
    switch (event->type) {
    case YAML_DOCUMENT_START_EVENT:
        return !self->document->root ||
               refuse(self, line, "a second document starts here; remove the line \"---\"");
    case YAML_SCALAR_EVENT:
        return on_scalar(self, event, line);
    case YAML_ALIAS_EVENT:
        return on_alias(self, (const char *)event->data.alias.anchor, line);
    case YAML_SEQUENCE_START_EVENT:
        return on_open(self, MW_ENTRY_LIST, event->data.sequence_start.anchor, line);
    case YAML_MAPPING_START_EVENT:
        return on_open(self, MW_ENTRY_MAP, event->data.mapping_start.anchor, line);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        self->open = self->open ? self->open->parent : NULL;
        return true;
    default:
        return true;
    }
}

static const char *start_of_line(const char *text, size_t line_index) {
    for (; line_index > 0 && strchr(text, '\n'); line_index--)
        text = strchr(text, '\n') + 1;
    return text;
}

/* Text that was copied from a web page has them in the indentation, or after a key. */
static bool has_no_break_space(const char *line) {
    static const char space[] = "\xC2\xA0";
    const char *after_key = line + strcspn(line, ":#\n");
    return strncmp(line + strspn(line, " "), space, 2) == 0 ||
           (*after_key == ':' && strncmp(after_key + 1, space, 2) == 0);
}

/* libyaml's words are exact but rarely name the remedy. */
static void report_syntax(reader *self, const yaml_parser_t *parser) {
    size_t line_index = parser->problem_mark.line;
    for (size_t i = 0; parser->error == YAML_READER_ERROR && i < parser->problem_offset; i++)
        line_index += self->text[i] == '\n';
    const char *problem = parser->problem ? parser->problem : "out of memory";
    const char *remedy = "check the indentation, quotes and brackets here and just above";
    const char *line = start_of_line(self->text, line_index);
    const char *above = start_of_line(self->text, line_index - (line_index > 0));
    if (line[strspn(line, " ")] == '\t') {
        problem = "this line is indented with a tab";
        remedy = "YAML allows only spaces";
    } else if (has_no_break_space(line) || has_no_break_space(above)) {
        line_index -= !has_no_break_space(line);
        problem = "this line has a no-break space";
        remedy = "type an ordinary one";
    } else if (strstr(problem, "mapping values are not allowed")) {
        remedy = "check the indentation, and put a text that holds \": \" in quotes";
    } else if (strstr(problem, "cannot start any token")) {
        remedy = "put a text that starts with %, @ or ` in quotes";
    } else if (strstr(problem, "could not find expected ':'")) {
        line_index = parser->context_mark.line;
        remedy = "write \"key: value\", with a space after the colon";
    } else if (strstr(problem, "escape") || strstr(problem, "hexdecimal")) {
        remedy = "put a text with backslashes in single quotes";
    }
    mw_document_mistake(self->document, (unsigned)line_index + 1, "%s; %s", problem, remedy);
}

mw_document *mw_document_parse(const char *name, const char *text) {
    mw_document *document = calloc(1, sizeof *document);
    yaml_parser_t parser;
    if (!document || !yaml_parser_initialize(&parser)) {
        free(document);
        return NULL;
    }
    reader self = {.document = document, .text = text};
    document->name = keep(&self, (const yaml_char_t *)name);
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    bool fine = true;
    for (bool ended = false; fine && !ended;) {
        yaml_event_t event;
        fine = yaml_parser_parse(&parser, &event);
        if (!fine) {
            report_syntax(&self, &parser);
            break;
        }
        ended = event.type == YAML_STREAM_END_EVENT;
        fine = on_event(&self, &event);
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    if (!fine)
        document->root = NULL;
    else if (!document->root)
        append(document, NULL, 1);
    return document;
}
