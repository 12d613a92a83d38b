#include "materials/plugin.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <strings.h>

#include "materials/lanes.h"

DrxLawFunction DRX_EACH_ISA(, DrxUserLawRespond);

static const char *ParameterFault(const DrxUserLaw *law, int index) {
  const DrxLawParameter *parameter = &law->parameters[index];
  if (!parameter->name || !parameter->meaning) return "each parameter needs a name and a meaning";
  if (!(parameter->above < parameter->typical && parameter->typical < parameter->below))
    return "each parameter's typical value must lie inside its open range";
  if (strcasecmp(parameter->name, "law") == 0 || strcasecmp(parameter->name, "density") == 0)
    return "no parameter may be named law or density";
  for (int other = 0; other < index; other++)
    if (strcasecmp(parameter->name, law->parameters[other].name) == 0)
      return "the parameters' names must differ by more than letter case";
  return NULL;
}

// Version 1 ends before the members for a history.
static bool HasHistory(const DrxUserLaw *law) {
  return law->version > 1 && (law->advance || law->variable_count);
}

static int VariableCount(const DrxMaterial *material) {
  return ((const DrxUserLaw *)material->law->context)->variable_count + 1;
}

static DrxLawRates Rates(const DrxMaterial *material, double dt) {
  return (DrxLawRates){.bulk_share = 1};
}

static const char *Fault(const DrxUserLaw *law) {
  if (!law) return "it defines no DrxUserLawDefinition; see directrix_law.h";
  if (law->version < 1 || law->version > DRX_USER_LAW_VERSION)
    return "set .version = DRX_USER_LAW_VERSION, and compile it with this version's directrix_law.h";
  if (!law->name || !law->summary || !(law->respond || HasHistory(law)))
    return "the law needs .name, .summary and .respond";
  if (HasHistory(law) && (!law->advance || law->respond || law->variable_count < 1 ||
                          law->variable_count > DRX_MAX_USER_VARIABLES))
    return "a law with a history needs .advance in place of .respond, and a .variable_count from 1 to "
           "DRX_MAX_USER_VARIABLES";
  if (law->volumetric != DRX_VOLUMETRIC_NONE && !law->bulk) return "a law with .volumetric needs .bulk";
  if (law->parameter_count < 0 || law->parameter_count > DRX_MAX_LAW_PARAMETERS)
    return ".parameter_count must be from 0 to DRX_MAX_LAW_PARAMETERS";
  const char *fault = NULL;
  for (int k = 0; k < law->parameter_count && !fault; k++) fault = ParameterFault(law, k);
  return fault;
}

static DrxStatus Register(const char *path, const DrxUserLaw *user, DrxError *error) {
  const char *fault = Fault(user);
  if (fault) return DrxFail(error, DRX_BAD_INPUT, "%s: %s", path, fault);
  const DrxLaw *known = DrxLawFind(user->name);
  if (known && known->context == user) return DRX_OK;
  if (known)
    return DrxFail(error, DRX_BAD_INPUT, "%s: a law '%s' exists already; choose another name", path,
                   user->name);
  DrxLaw law = {.name = user->name,
                .summary = user->summary,
                .parameter_count = user->parameter_count,
                .volumetric = user->volumetric,
                .bulk = user->bulk,
                .respond = {DRX_EACH_ISA(, DrxUserLawRespond)},
                .context = user};
  memcpy(law.parameters, user->parameters, sizeof law.parameters);
  if (HasHistory(user)) {
    static const DrxYielding yielding = {0};
    law.variable_count = VariableCount;
    law.rates = user->depends_on_time ? Rates : NULL;
    law.yielding = &yielding;
  }
  return DrxLawRegister(&law, error);
}

DrxStatus DrxPluginLoad(const char *path, DrxError *error) {
  char local[PATH_MAX]; // dlopen looks for a bare name in the system's folders only
  if (snprintf(local, sizeof local, "%s%s", strchr(path, '/') ? "" : "./", path) >= (int)sizeof local)
    return DrxFail(error, DRX_BAD_INPUT, "the path of the law's file is too long");
  void *library = dlopen(local, RTLD_NOW | RTLD_LOCAL);
  if (!library)
    return DrxFail(error, DRX_BAD_INPUT, "%s; a law is a library built with: cc -shared -fPIC law.c -lm",
                   dlerror());
  const DrxStatus status = Register(path, dlsym(library, "DrxUserLawDefinition"), error);
  if (status != DRX_OK) (void)dlclose(library);
  return status;
}
