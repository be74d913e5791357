/* Rules that only the text of a specification states: which apply to what, and those about names,
 * cutters and presses. */
#include "check/private.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

static void judge_device_class(mw_seen *machine, const char *word, const char *other) {
    UA_String own = mw_seen_text(machine, "Identification/DeviceClass");
    if (own.length > 0)
        MW_JUDGE(mw_seen_at(machine, "Identification/DeviceClass"), RULE_MACHINE_DEVICE_CLASS,
                 mw_string_is(&own, word) || (other && mw_string_is(&own, other)),
                 other ? MW_SAY("\"%s\" or \"%s\"", word, other) : MW_SAY("\"%s\"", word),
                 MW_SAY("\"%s\"", MW_SAY_STRING(own)));
}

static mw_words letters_of(const char *text) {
    mw_words kept = {""};
    for (size_t used = 0; *text && used + 1 < sizeof kept.text; text++)
        if (isalnum((unsigned char)*text))
            kept.text[used++] = (char)tolower((unsigned char)*text);
    return kept;
}

/* The examples shorten the manufacturer, and a name cannot hold every character of a serial number.
 * So any manufacturer passes, and only letters and digits are compared. */
static void judge_extrusion_name(mw_seen *machine, const char *word) {
    UA_String serial = mw_seen_text(machine, "Identification/SerialNumber");
    UA_String manufacturer = mw_seen_text(machine, "Identification/Manufacturer");
    size_t length = strlen(word);
    bool fine = strncmp(machine->name, word, length) == 0 && machine->name[length] == '_';
    bool ends = false;
    for (const char *at = machine->name + length + 1; fine && *at && (at = strchr(at + 1, '_'));)
        ends |= strcmp(letters_of(at).text, letters_of(MW_SAY_STRING(serial)).text) == 0;
    if (serial.length > 0)
        MW_JUDGE(machine, RULE_MACHINE_NAME, ends,
                 MW_SAY("%s_%s_%s", word, MW_SAY_STRING(manufacturer), MW_SAY_STRING(serial)),
                 machine->name);
    judge_device_class(machine, word, NULL);
}

static void judge_cutter(mw_seen *machine) {
    judge_extrusion_name(machine, "Cutter");
}

static void judge_calibrator(mw_seen *machine) {
    judge_extrusion_name(machine, "Calibrator");
}

static void judge_winder(mw_seen *machine) {
    judge_device_class(machine, "Rewinder", "Unwinder");
}

static void judge_member_name(mw_seen *member) {
    const char *declared = member->declared->name;
    const char *stem = declared + (declared[0] == '<');
    int length = (int)strcspn(stem, "_>");
    const char *number = strrchr(member->name, '_');
    size_t digits = number ? strspn(number + 1, "0123456789") : 0;
    bool any_name = stem[length] == '>';
    bool fine =
        digits > 0 && !number[digits + 1] && strspn(number + 1, "0") < digits &&
        (any_name || (number - member->name == length && strncmp(member->name, stem, length) == 0));
    bool three =
        mw_model_is_subtype(member->check->model, member->declared->type,
                            mw_model_type(member->check->model, MW_NS_WINDER, "WindingValueType"));
    bool leads = true;
    MW_EACH_SEEN (sibling, member->parent)
        leads &= !mw_seen_is_member(sibling) || strcmp(sibling->name, member->name) >= 0;
    if (three)
        fine = fine && digits == 3 && (!leads || strcmp(number, "_001") == 0);
    MW_JUDGE(member, RULE_CONTAINER_NUMBERING, fine,
             MW_SAY("%.*s_%s", length, stem,
                    three ? "001, _002 and so on" : "1, or another number above 0"),
             member->name);
    UA_UInt16 index = member->reference.browseName.namespaceIndex;
    MW_JUDGE(member, RULE_CONTAINER_NAMESPACE, !mw_check_is_standard(member->check, index),
             "a BrowseName in the server's or a vendor's namespace",
             mw_client_namespace_uri(member->check->client, index));
}

static void judge_device_id(mw_seen *device) {
    UA_String id = mw_seen_text(device, "Id");
    const mw_seen *twin = NULL;
    for (mw_seen *other = device->next; other && !twin; other = other->next) {
        UA_String others = mw_seen_text(other, "Id");
        if (UA_String_equal(&id, &others) && mw_seen_at(other, "") != device)
            twin = other;
    }
    if (id.length > 0 && mw_seen_is_member(device))
        MW_JUDGE(device, RULE_DEVICE_ID, !twin, "an Id of its own",
                 MW_SAY("\"%s\", like %s", MW_SAY_STRING(id), twin->name));
}

static mw_opinion current_product(mw_seen *products) {
    UA_String current = mw_seen_text(products, "ActualCuttingProductId");
    bool found = current.length == 0;
    MW_EACH_SEEN (product, products) {
        UA_String id = mw_seen_text(product, "Id");
        found |= UA_String_equal(&id, &current);
    }
    return (mw_opinion){found ? MW_HOLDS : MW_BROKEN, mw_words_of("the Id of one of its products"),
                        mw_words_of("ActualCuttingProductId \"%s\"", MW_SAY_STRING(current))};
}

static void judge_products(mw_seen *products) {
    if (mw_seen_value(products, "ActualCuttingProductId").type)
        mw_seen_settle(products, RULE_CUTTER_PRODUCT, current_product);
}

static mw_opinion outputs(mw_seen *product) {
    double actual = mw_seen_number(product, "ActualOutput");
    double total = mw_seen_number(product, "TotalOutput");
    if (isnan(actual) || isnan(total))
        return (mw_opinion){MW_CANNOT_TELL, .found = mw_words_of("a counter has no value")};
    return (mw_opinion){actual <= total ? MW_HOLDS : MW_BROKEN,
                        mw_words_of("an ActualOutput of at most %.0f", total),
                        mw_words_of("%.0f", actual)};
}

static void judge_product(mw_seen *product) {
    mw_seen_settle(product, RULE_CUTTER_OUTPUT, outputs);
}

static void judge_press(mw_seen *machine) {
    mw_seen *monitoring = mw_seen_at(machine, "Monitoring");
    bool found = false;
    MW_EACH_SEEN (unit, monitoring)
        found |= mw_seen_is(unit, MW_NS_METAL_FORMING, "FormingProcessWorkingUnitType");
    if (machine->specification.index == MW_NS_METAL_FORMING)
        MW_JUDGE(monitoring, RULE_PRESS_UNIT, found, "a FormingProcessWorkingUnitType", "none");
}

void mw_judge_prose(mw_seen *node) {
    static const struct {
        mw_namespace index;
        const char *type;
        void (*judge)(mw_seen *node);
    } judges[] = {
        {MW_NS_CUTTER, "Cutter_InterfaceType", judge_cutter},
        {MW_NS_CUTTER, "CuttingProductsType", judge_products},
        {MW_NS_CUTTER, "CuttingProductType", judge_product},
        {MW_NS_CALIBRATOR, "Calibrator_InterfaceType", judge_calibrator},
        {MW_NS_PLASTICS, "MeasuringDeviceType", judge_device_id},
        {MW_NS_PLASTICS, "MonitoredParameterType", mw_judge_parameter},
        {MW_NS_PROCESS_VALUES, "ProcessValueType", mw_judge_process_value},
        {MW_NS_WINDER, "Winder_InterfaceType", judge_winder},
        {MW_NS_WINDER, "WindingValueType", mw_judge_winding_value},
        {MW_NS_WINDER, "WindingCurveType", mw_judge_curve},
        {MW_NS_WINDER, "ErrorHandlingType", mw_judge_winder_errors},
        {MW_NS_TTD, "TextileTestingDeviceType", mw_judge_tester},
        {MW_NS_MACHINE_TOOL, "MachineToolType", judge_press},
        {MW_NS_JOB_CONTROL, "ISA95JobOrderReceiverObjectType", mw_judge_job_list},
    };
    if (node->same)
        return;
    if (mw_seen_is_member(node) && mw_seen_is_plastics(node) && strstr(node->declared->name, "Nr>"))
        judge_member_name(node);
    for (size_t i = 0; i < MW_COUNT(judges); i++)
        if (mw_seen_is(node, judges[i].index, judges[i].type))
            judges[i].judge(node);
}
