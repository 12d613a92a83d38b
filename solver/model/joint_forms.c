#include "solver/model/joint_forms.h"

#include "geometry/perpendicular.h"

// Steps of a unit to which values are rounded. Forms allow for coordinates with six digits. Shapes can be
// coarser, as they only give a correction to the true struts.
static const double form_steps = 8192, shape_steps = 256;

typedef struct {
  int count;
  uint64_t keys[DRX_MAX_STUBS], sum;
} Keys;

static uint64_t SizeKey(const DrxStub *stub, const DrxElasticity *moduli, double ball, double young,
                        double steps) {
  uint64_t key = DrxHashRounded(0, log(stub->radius / ball), steps);
  key = DrxHashRounded(key, stub->slope, steps / 2);
  key = DrxHashRounded(key, log(moduli->young / young), steps);
  return DrxHashRounded(key, moduli->young / moduli->shear, steps);
}

// Their sum does not depend on the order of the stubs.
static void AddDirections(const DrxJunction *junction, const Keys *sizes, const double frame[3][3],
                          double steps, Keys *keys) {
  keys->count = sizes->count;
  keys->sum = 0;
  for (int s = 0; s < keys->count; s++) {
    uint64_t key = sizes->keys[s];
    for (int i = 0; i < 3; i++) key = DrxHashRounded(key, DrxDot(frame[i], junction->stubs[s].axis), steps);
    keys->sum += keys->keys[s] = key;
  }
}

static int Rank(const Keys *keys, int stub) {
  int rank = 0;
  for (int s = 0; s < keys->count; s++)
    rank += keys->keys[s] < keys->keys[stub] || (keys->keys[s] == keys->keys[stub] && s < stub);
  return rank;
}

// Returns the key of the form.
static uint64_t Sort(DrxJointDraft *draft) {
  static const double frame[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  const DrxJointDraft given = *draft;
  Keys keys = {.count = given.junction.count};
  for (int s = 0; s < keys.count; s++)
    keys.keys[s] = SizeKey(&given.junction.stubs[s], &given.moduli[s], 1, 1, form_steps);
  AddDirections(&given.junction, &keys, frame, form_steps, &keys);
  for (int s = 0; s < keys.count; s++) {
    const int rank = Rank(&keys, s);
    draft->junction.stubs[rank] = given.junction.stubs[s];
    draft->moduli[rank] = given.moduli[s];
    draft->ends[rank] = given.ends[s];
  }
  return DrxHashRounded(keys.sum, log1p(given.junction.ball / draft->junction.stubs[0].radius), form_steps);
}

// Any two stubs that are not in line make a frame, of either hand. The one with the lowest key is the same
// for all congruent joints.
static uint64_t ChooseFrame(const DrxJunction *junction, DrxJointForm *form) {
  const int count = junction->count;
  Keys sizes = {.count = count}, keys, best = {0};
  for (int s = 0; s < count; s++)
    sizes.keys[s] =
        SizeKey(&junction->stubs[s], &form->stubs[s].moduli, form->ball, form->young, shape_steps);
  for (int k = 0; k < 2 * count * count || best.count == 0; k++) {
    const double *other = k < 2 * count * count ? junction->stubs[k / 2 % count].axis : NULL;
    double frame[3][3];
    DrxCopy(junction->stubs[k / 2 / count % count].axis, frame[0]);
    if (other && fabs(DrxDot(other, frame[0])) > 0.999) continue;
    DrxProjectUp(frame[0], other, frame[1]);
    DrxCross(frame[k % 2], frame[1 - k % 2], frame[2]);
    AddDirections(junction, &sizes, (const double(*)[3])frame, shape_steps, &keys);
    if (best.count && keys.sum >= best.sum) continue;
    best = keys;
    for (int i = 0; i < 3; i++) DrxCopy(frame[i], form->frame[i]);
  }
  for (int s = 0; s < count; s++) form->stubs[s].place = Rank(&best, s);
  return best.sum;
}

static DrxStatus AddForm(DrxJointForms *forms, const DrxJointDraft *draft, DrxError *error) {
  const int index = forms->forms.count - 1, shapes = forms->shapes.count;
  DrxJunction junction = draft->junction;
  DrxJunctionComplete(&junction);
  forms->items = DrxArenaGrow(forms->arena, forms->items, index, sizeof *forms->items);
  DRX_NEED(forms->items, error);
  DrxJointForm *form = &forms->items[index];
  *form = (DrxJointForm){.count = junction.count, .ball = junction.ball};
  DRX_NEW(forms->arena, form->stubs, form->count, error);
  const double gain = DrxJunctionBallGain(&junction) / form->count;
  for (int s = 0; s < form->count; s++) {
    form->stubs[s] =
        (DrxFormStub){draft->junction.stubs[s], draft->moduli[s], DrxJunctionLastCrease(&junction, s),
                      gain - DrxJunctionOverlap(&junction, s), 0};
    form->young = fmax(form->young, draft->moduli[s].young);
  }
  DRX_TRY(DrxIntern(&forms->shapes, ChooseFrame(&junction, form), &form->shape, error));
  if (form->shape < shapes) return DRX_OK;
  forms->first_of_shape = DrxArenaGrow(forms->arena, forms->first_of_shape, shapes, sizeof(int));
  DRX_NEED(forms->first_of_shape, error);
  forms->first_of_shape[shapes] = index;
  return DRX_OK;
}

DrxStatus DrxJointFormsAdd(DrxJointForms *forms, DrxJointDraft *draft, int *form, DrxError *error) {
  const int known = forms->forms.count;
  DRX_TRY(DrxIntern(&forms->forms, Sort(draft), form, error));
  return *form < known ? DRX_OK : AddForm(forms, draft, error);
}

void DrxJointFormsFinish(DrxJointForms *forms) {
  const int counts[2] = {forms->forms.count, forms->shapes.count};
  DrxInternedClear(&forms->forms);
  DrxInternedClear(&forms->shapes);
  forms->forms.count = counts[0];
  forms->shapes.count = counts[1];
}

void DrxJointShape(const DrxJointForms *forms, int shape, DrxJunction *junction, DrxElasticity moduli[]) {
  const DrxJointForm *form = &forms->items[forms->first_of_shape[shape]];
  *junction = (DrxJunction){.count = form->count, .ball = 1};
  DRX_FOR_EACH (own, form->stubs, form->count) {
    DrxStub *stub = &junction->stubs[own->place];
    *stub = (DrxStub){.radius = own->stub.radius / form->ball, .slope = own->stub.slope};
    for (int i = 0; i < 3; i++) stub->axis[i] = DrxDot(form->frame[i], own->stub.axis);
    moduli[own->place] = (DrxElasticity){own->moduli.young / form->young, own->moduli.shear / form->young,
                                         own->moduli.bulk / form->young};
  }
  DrxJunctionComplete(junction);
}
