#include "sim/extrusion.h"

#include <math.h>
#include <string.h>

#define STEP_H (MW_SIM_STEP_S / 3600)
#define REACTIVE_KVAR 0.9 /* what the motors draw to stay magnetised, whatever their load */

static mw_status on_start_or_stop(mw_command *command, void *context) {
    mw_sim_extrusion *self = context;
    self->started = strstr(mw_command_path(command), "StartRequest") != NULL;
    return MW_OK;
}

static mw_sim_meter energy_meter(mw_simulated *base, const char *object) {
    return (mw_sim_meter){.rate = mw_sim_signal(base, "%s/ActualPower", object),
                          .total = mw_sim_signal(base, "%s/PowerConsumption", object)};
}

void mw_sim_extrusion_set_up(mw_sim_extrusion *self, mw_simulated *base) {
    *self = (mw_sim_extrusion){
        .started = true,
        .start_device = mw_machine_signal(base->machine, "StartDevice"),
        .power_factor = mw_machine_signal(base->machine, "ElectricalEnergy/PowerFactor"),
        .electrical = energy_meter(base, "ElectricalEnergy"),
        .fluid = energy_meter(base, "FluidEnergy"),
        .air = energy_meter(base, "PressureAir"),
        .hours = {.total = mw_machine_signal(base->machine, "Maintenance")},
    };
    mw_machine_on_command(base->machine, "StartDevice/StartRequest", on_start_or_stop, self);
    mw_machine_on_command(base->machine, "StartDevice/StopRequest", on_start_or_stop, self);
}

static void advance(mw_sim_meter *meter, double per_hour, bool resumed) {
    meter->per_hour = per_hour;
    meter->sum = (resumed ? meter->sum : mw_sim_read(meter->total, 0)) + per_hour * STEP_H;
}

void mw_sim_extrusion_step(mw_sim_extrusion *self, mw_sim_demand demand) {
    advance(&self->electrical, demand.electrical_kw, self->resumed);
    advance(&self->fluid, demand.fluid_kw, self->resumed);
    advance(&self->air, demand.air_m3_h, self->resumed);
    advance(&self->hours, demand.operating, self->resumed);
    self->resumed = true;
}

static void show_meter(const mw_sim_meter *meter) {
    mw_signal_set(meter->rate, meter->per_hour);
    mw_signal_set(meter->total, meter->sum);
}

void mw_sim_extrusion_show(const mw_sim_extrusion *self) {
    mw_signal_set(self->start_device, self->started ? MW_START_STARTED : MW_START_READY);
    if (!self->resumed)
        return;
    double active_kw = self->electrical.per_hour;
    mw_signal_set(self->power_factor,
                  self->started ? active_kw / hypot(active_kw, REACTIVE_KVAR) : 1);
    show_meter(&self->electrical);
    show_meter(&self->fluid);
    show_meter(&self->air);
    show_meter(&self->hours);
}
