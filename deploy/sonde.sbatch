#!/usr/bin/env bash
# sbatch deploy/sonde.sbatch PROBLEM RUN, with Sonde installed where all nodes see it. Submit it again to resume.
#SBATCH --job-name=sonde
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --time=12:00:00
#SBATCH --signal=B:TERM@120
set -euo pipefail

# Slurm runs a copy of this script, so its own path says nothing of where Sonde is.
sonde=
for candidate in ${SONDE:+"$SONDE"} ./sonde bin/sonde "$(command -v sonde || true)"; do
  if [[ -f $candidate && -x $candidate ]]; then
    sonde=$(realpath -s "$candidate")
    break
  fi
done
if [[ -z $sonde ]]; then
  echo "error: cannot find sonde; put it on the PATH, or set SONDE to its launcher" >&2
  exit 2
fi

problem=$1
run=$2
certificate=$run.p12
address=$(hostname):8471

"$sonde" --version  # a checkout builds once, before the workers start
[[ -f $certificate ]] || "$sonde" certificate "$certificate"

srun --cpus-per-task="$SLURM_CPUS_PER_TASK" "$sonde" worker --join "$address" --certificate "$certificate" \
  --slots "$SLURM_CPUS_PER_TASK" --allow-model command --allow-model java --linger 300 &

options=(--listen "$address" --certificate "$certificate" --workers-only)
# With exec, Slurm's signal reaches Sonde, which saves a checkpoint. The workers end with the job.
if [[ -d $run/store ]]; then
  exec "$sonde" resume "$run" "${options[@]}"
fi
exec "$sonde" run "$problem" --out "$run" "${options[@]}"
