/* Memory for many small things that are freed together. A zeroed arena is empty. */
#ifndef MW_BASE_ARENA_H
#define MW_BASE_ARENA_H

#include <stddef.h>

typedef struct mw_arena {
    struct mw_arena_block *blocks;
} mw_arena;

/* Zeroed memory, or NULL. */
void *mw_arena_allocate(mw_arena *arena, size_t size);
char *mw_arena_copy_text(mw_arena *arena, const char *text, size_t length);
void mw_arena_clear(mw_arena *arena);

#endif
