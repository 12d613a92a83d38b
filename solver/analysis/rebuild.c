#include "solver/analysis/rebuild.h"

static PetscErrorCode Replace(DrxPath *path, DrxSystemPlan *plan) {
  DrxSystem *system = path->system;
  const DrxCost cost = system->cost;
  MPI_Comm comm = system->comm;
  PetscFunctionBeginUser;
  PetscCall(DrxPathDestroy(path));
  PetscCall(DrxNewtonRelease(path->newton));
  PetscCall(DrxSystemDestroy(system));
  *system = (DrxSystem){.cost = cost};
  PetscCall(DrxSystemCreate(comm, plan, system));
  PetscCall(DrxNewtonRenew(path->newton));
  PetscCall(DrxPathCreate(path->newton, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxBuildAgain(DrxPath *path, const DrxMeshPlan *mesh, const DrxContactPlan *contact) {
  DrxSystemPlan plan = {.model = path->system->model};
  DrxError error = {0};
  PetscFunctionBeginUser;
  PetscCall(DrxContactPlanCopy(contact, &plan.contact));
  plan.library = DrxJointLibraryShare(path->system->ports.library);
  DrxMeshPlanAdd(mesh, 0, NULL, &plan.mesh, &error);
  PetscErrorCode code = DrxAgree(path->system->comm, &error);
  if (!code) code = Replace(path, &plan);
  DrxJointLibraryRelease(&plan.library);
  DrxMeshPlanClear(&plan.mesh);
  PetscCall(DrxContactPlanClear(&plan.contact));
  PetscFunctionReturn(code);
}
