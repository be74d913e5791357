#include "cli/plant.h"

#include <time.h>

static int run(const mw_arguments *arguments) {
    double speed = 1;
    double seed = (double)time(NULL);
    if (!mw_argument_number(arguments, "speed", 0.001, 100000, &speed) ||
        !mw_argument_whole(arguments, "seed", 0, MW_MAX_WHOLE, &seed))
        return MW_EXIT_USAGE;
    mw_plant plant = {.speed = speed, .seed = (uint64_t)seed};
    int status = mw_plant_load_file(&plant, arguments->operands[0]);
    if (status == MW_EXIT_FINE)
        status = mw_plant_serve(&plant, arguments);
    mw_plant_close(&plant);
    return status;
}

const mw_verb mw_serve_verb = {
    .name = "serve",
    .operands = "PLANT.yaml",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Serve the machines of a plant file",
    .options =
        (const mw_option[]){
            {"port", "N", "the port (default: as in the file, else 4840; 0 takes any free one)"},
            {"listen", "ADDRESS",
             "the address to listen on (default: as in the file, else 127.0.0.1)"},
            {"data", "DIR", "the data folder (default: as in the file, else PLANT.data)"},
            {"http", "PORT", "serve the page on this port (default: as in the file, else not)"},
            {"speed", "X", "run simulated machines X times as fast"},
            {"seed", "N", "make simulated machines repeatable"},
            {"verbose", NULL, "log details, those of the OPC UA stack too"},
            {0},
        },
    .run = run,
};
