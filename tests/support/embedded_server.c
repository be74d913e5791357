#include "embedded_server.h"

#include "base/file.h"
#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>

void embedded_server_reopen(embedded_server *self, const char *machines) {
    mw_server_close(self->server);
    self->server = mw_server_new();
    mw_error error = {.message = "cannot set up a server"};
    char *plant = mw_text_format(
        "server: {port: 0}\nsecurity: {policies: [None], anonymous: engineer}\nmachines: %s",
        machines);
    if (mw_server_set_data_folder(self->server, self->folder) != MW_OK ||
        mw_server_load_text(self->server, "plant", plant, &error) != MW_OK ||
        mw_server_listen(self->server, &error) != MW_OK) {
        fprintf(stderr, "%s\n", error.message);
        abort();
    }
    free(plant);
}

void embedded_server_open(embedded_server *self, const char *machines) {
    const char *base = getenv("TMPDIR");
    self->server = NULL;
    snprintf(self->folder, sizeof self->folder, "%s/millwright-test-XXXXXX", base ? base : "/tmp");
    if (!mkdtemp(self->folder))
        abort();
    embedded_server_reopen(self, machines);
}

void embedded_server_close(embedded_server *self) {
    mw_server_close(self->server);
    mw_folder_remove(self->folder);
}
