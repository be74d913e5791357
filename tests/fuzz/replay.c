/* Runs a fuzz target once on each file that the command line names. */
#include "fuzz.h"

#include "base/file.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        char *bytes = NULL;
        size_t size = 0;
        mw_error error;
        if (mw_file_read(argv[i], 1 << 20, &bytes, &size, &error) != MW_OK) {
            fprintf(stderr, "%s\n", error.message);
            return 1;
        }
        LLVMFuzzerTestOneInput((const uint8_t *)bytes, size);
        free(bytes);
    }
    printf("%s: %d inputs survived\n", argv[0], argc - 1);
    return argc < 2;
}
