/* Values of the signals of measuring devices (OPC 40083). docs/parameters.md describes them. */
#ifndef MILLWRIGHT_PARAMETER_H
#define MILLWRIGHT_PARAMETER_H

/* The signal "ControlMode" of a device, and what its signal "RampedSetValue" does meanwhile. */
typedef enum mw_control_mode {
    MW_CONTROL_OTHER = 0,           /* follows SetValue */
    MW_CONTROL_OFF = 1,             /* has no value */
    MW_CONTROL_AUTOMATIC = 2,       /* follows SetValue */
    MW_CONTROL_TUNING = 3,          /* stands still */
    MW_CONTROL_STANDBY = 4,         /* follows the plant file's `standby` */
    MW_CONTROL_OPEN_LOOP = 5,       /* follows SetValue */
    MW_CONTROL_ONLY_MEASUREMENT = 6 /* has no value */
} mw_control_mode;

#endif
