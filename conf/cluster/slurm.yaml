# Submits the sweep as a Slurm job. Inside an allocation, it uses the nodes that it has.
kind: slurm
cpus: null            # the most cores to use; default: all of the job's
nodes: 1
cpus_per_node: null   # default: whole nodes
time: null            # such as "02:00:00" or "1-12:00:00"; default: the partition's
partition: null
account: null
options: []           # further options of sbatch, such as "--mem=64G"
