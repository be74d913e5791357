/* Outcomes, errors, and the handles that all other headers share. */
#ifndef MILLWRIGHT_STATUS_H
#define MILLWRIGHT_STATUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define MW_API extern "C" __attribute__((visibility("default")))
#else
#define MW_API extern __attribute__((visibility("default")))
#endif

typedef struct mw_server mw_server;
typedef struct mw_machine mw_machine;
typedef struct mw_signal mw_signal;
typedef struct mw_command mw_command;

/* The outcome of a call, or a handler's answer. A client sees the code named beside it. */
typedef enum mw_status {
    MW_OK = 0,              /* Good */
    MW_LATER = 1,           /* from a handler: mw_command_finish() will answer */
    MW_INVALID = 2,         /* BadInvalidArgument */
    MW_OUT_OF_RANGE = 3,    /* BadOutOfRange */
    MW_WRONG_STATE = 4,     /* BadInvalidState */
    MW_NOT_FOUND = 5,       /* BadNotFound */
    MW_NOT_SUPPORTED = 6,   /* BadNotSupported */
    MW_DENIED = 7,          /* BadUserAccessDenied */
    MW_BUSY = 8,            /* BadResourceUnavailable */
    MW_UNREACHABLE = 9,     /* BadNoCommunication */
    MW_TIMEOUT = 10,        /* BadTimeout */
    MW_DEVICE_FAILURE = 11, /* BadDeviceFailure */
    MW_NO_MEMORY = 12,      /* BadOutOfMemory */
    MW_BAD_PLANT = 13,      /* the plant file, or a file that it names, has a mistake */
    MW_STORAGE_FAILED = 14, /* the data folder cannot be used */
    MW_NETWORK_FAILED = 15  /* the address cannot be listened on */
} mw_status;

/* Filled in by a call that fails. Passing NULL for it is allowed. */
typedef struct mw_error {
    mw_status status;
    char message[1020]; /* the thing, the place, the cause and the remedy */
} mw_error;

/* A few words for a status, such as "out of range". */
MW_API const char *mw_status_text(mw_status status);

/* The library's version, such as "1.2.3". */
MW_API const char *mw_version(void);

#endif
