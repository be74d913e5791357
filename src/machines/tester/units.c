#include "machines/tester/units.h"

/* clang-format off */
static const struct {
    const char *symbol, *code;
} coded[] = {
    {"%", "P1"}, {"number", "C62"}, {"/m", "C92"}, {"N", "NEW"}, {"gf", "M78"}, {"kgf", "B37"},
    {"lbf", "C78"}, {"g", "GRM"}, {"kg", "KGM"}, {"lbs", "LBR"}, {"mg", "MGM"}, {"dtex", "A47"},
    {"tex", "D34"}, {"den", "A49"}, {"mm", "MMT"}, {"cm", "CMT"}, {"m", "MTR"}, {"in", "INH"},
    {"yd", "YRD"}, {"ft", "FOT"}, {"µm", "4H"}, {"nm", "C45"}, {"m/min", "2X"}, {"in/min", "M63"},
    {"yd/min", "M65"}, {"ft/min", "FR"}, {"mm/min", "H81"}, {"m/s", "MTS"}, {"/cm", "E90"},
    {"/in", "Q24"}, {"sec", "SEC"}, {"min", "MIN"}, {"N*cm", "F88"}, {"W*s", "J55"}, {"J", "JOU"},
    {"MPa", "MPA"}, {"GPa", "A89"}, {"kPa", "KPA"}, {"Pa", "PAL"}, {"g/cm³", "23"},
    {"kg/m³", "KMQ"}, {"lb/in³", "LA"}, {"lb/ft³", "87"}, {"rpm", "RPM"}, {"deg", "DD"},
    {"rad", "C81"}, {"mm²", "MMK"}, {"cm²", "CMK"}, {"m²", "MTK"}, {"in²", "INK"}, {"ft²", "FTK"},
    {"W", "WTT"}, {"Ws/g", "D95"}, {"J/g", "D95"}, {"Hz", "HTZ"}, {"kHz", "KHZ"},
};

/* UN/CEFACT has no code for these. */
static const struct {
    const char *symbol, *description;
} uncoded[] = {
    {"/100m", "per 100 metres"}, {"/1000m", "per 1000 metres"}, {"/km", "per kilometre"},
    {"cN", "centinewton"}, {"ktex", "kilotex"}, {"Nm", "metric count"},
    {"Ne", "English cotton count"}, {"grains/yd", "grain per yard"},
    {"cN/dtex", "centinewton per decitex"}, {"cN/tex", "centinewton per tex"},
    {"cN/ktex", "centinewton per kilotex"}, {"g/den", "gram per denier"},
    {"RKM", "breaking length in kilometres"}, {"cN/mm", "centinewton per millimetre"},
    {"g/tex", "gram per tex"}, {"/mm", "per millimetre"}, {"/yd", "per yard"}, {"/ft", "per foot"},
    {"/25mm", "per 25 millimetres"}, {"cN*cm", "centinewton centimetre"},
    {"gf*cm", "gram-force centimetre"}, {"kgf*cm", "kilogram-force centimetre"},
    {"cm/cm", "centimetre per centimetre"},
};
/* clang-format on */

/* Keyboards lack the raised digits and the micro sign, so "g/cm3" and "um" do as well. */
static bool is_symbol(const char *name, const char *symbol) {
    static const char *const spellings[][2] = {{"²", "2"}, {"³", "3"}, {"µ", "u"}};
    if (strcmp(name, symbol) == 0)
        return true;
    for (size_t i = 0; i < MW_COUNT(spellings); i++) {
        const char *sign = strstr(symbol, spellings[i][0]);
        size_t before = sign ? (size_t)(sign - symbol) : 0;
        if (sign && strncmp(name, symbol, before) == 0 && name[before] == *spellings[i][1])
            return strcmp(name + before + 1, sign + strlen(spellings[i][0])) == 0;
    }
    return false;
}

bool mw_textile_unit(mw_model *model, const char *name, UA_EUInformation *unit) {
    for (size_t i = 0; i < MW_COUNT(coded); i++) {
        if (is_symbol(name, coded[i].symbol) && mw_model_unit(model, coded[i].code, unit, NULL)) {
            unit->displayName.text = mw_string(coded[i].symbol);
            return true;
        }
    }
    for (size_t i = 0; i < MW_COUNT(uncoded); i++) {
        if (strcmp(name, uncoded[i].symbol) == 0 && mw_model_unit(model, "custom:-", unit, NULL)) {
            unit->displayName.text = mw_string(uncoded[i].symbol);
            unit->description.text = mw_string(uncoded[i].description);
            return true;
        }
    }
    return mw_model_unit(model, name, unit, NULL);
}
