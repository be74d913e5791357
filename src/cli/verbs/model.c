#include "cli/cli.h"

#include "base/embedded.h"
#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern const mw_embedded mw_embedded_models[];

static int print(const mw_embedded *file) {
    size_t size = 0;
    char *xml = mw_embedded_inflate(file, &size);
    bool written = xml && fwrite(xml, 1, size, stdout) == size && fflush(stdout) == 0;
    free(xml);
    return written ? MW_EXIT_FINE : mw_complain(MW_EXIT_FAILED, "cannot write %s", file->name);
}

static int run(const mw_arguments *arguments) {
    mw_suggestion suggestion = {.typed = arguments->operands[0]};
    char names[512] = "";
    for (const mw_embedded *file = mw_embedded_models; file->name; file++) {
        char name[64];
        size_t length = strcspn(file->name, ".");
        if (strcmp(file->name + length, ".xml") != 0)
            continue;
        mw_text_copy(name, sizeof name, file->name, length);
        if (mw_text_is_alike(name, suggestion.typed))
            return print(file);
        mw_suggestion_offer(&suggestion, name);
        size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", used ? ", " : "; choose from: ", name);
    }
    return mw_complain(MW_EXIT_USAGE, "unknown model \"%s\"%s", suggestion.typed,
                       mw_suggestion_hint(&suggestion, names));
}

const mw_verb mw_model_verb = {
    .name = "model",
    .operands = "NAME",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Print a built-in information model as NodeSet2 XML, such as winder",
    .run = run,
};
