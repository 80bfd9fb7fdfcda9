//! How much memory Linux lets this process use. Elsewhere the files are missing, and no limit is known.

use super::{cgroup, number_after};
use indicatif::HumanBytes;
use std::{fmt, fs, path::Path};

/// An amount of memory, and what imposes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    pub bytes: u64,
    /// The words that come before the size in a message.
    source: &'static str,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.source, HumanBytes(self.bytes))
    }
}

pub struct Limits {
    /// The limit on the pages that are really used, in memory or in swap.
    resident: Option<Limit>,
    /// The limit on the pages that are mapped, used or not, beyond those that were already mapped when
    /// it was read.
    pub mappings: Option<Limit>,
    /// The limit on the main thread's stack (`ulimit -s`).
    pub stack_bytes: Option<u64>,
}

impl Limits {
    /// Reads the files of `proc` and of the control groups under `root`, which is `/` except in tests.
    pub fn read(root: &Path) -> Self {
        let ulimits = fs::read_to_string(root.join("proc/self/limits")).unwrap_or_default();
        Self {
            resident: resident(root),
            mappings: mappings(root, &ulimits),
            stack_bytes: number_after("Max stack size", &ulimits),
        }
    }

    pub fn tightest(&self) -> Option<Limit> {
        least([self.resident, self.mappings])
    }
}

/// The smaller of the limits that are known, or the first if they are equal.
fn least(limits: [Option<Limit>; 2]) -> Option<Limit> {
    limits.into_iter().flatten().min_by_key(|limit| limit.bytes)
}

/// The machine's memory and swap, or as much of them as the control groups allow.
fn resident(root: &Path) -> Option<Limit> {
    let info = fs::read_to_string(root.join("proc/meminfo")).ok()?;
    let memory = 1024 * number_after("MemTotal:", &info)?;
    let swap = 1024 * number_after("SwapTotal:", &info)?;
    least([
        Some(Limit { bytes: memory + swap, source: "this machine has" }),
        Some(Limit {
            bytes: cgroup::capacity(root, memory, swap),
            source: "this process's control group allows",
        }),
    ])
}

/// What `ulimit -v` and `ulimit -d` still leave. `ulimits` is the text of `/proc/self/limits`.
fn mappings(root: &Path, ulimits: &str) -> Option<Limit> {
    let status = fs::read_to_string(root.join("proc/self/status")).ok()?;
    let left = |limit, used, source| {
        let used = 1024 * number_after(used, &status)?;
        Some(Limit { bytes: number_after(limit, ulimits)?.saturating_sub(used), source })
    };
    least([
        left("Max address space", "VmSize:", "the limit on address space (ulimit -v) leaves"),
        left("Max data size", "VmData:", "the limit on data (ulimit -d) leaves"),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    const V2_MOUNT: &str = "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n";

    /// The tightest limit on a machine with 8 GiB of memory and 1 GiB of swap, and these files.
    fn tightest(files: &[(&str, &str)]) -> String {
        let root = tempfile::tempdir().unwrap();
        let machine = ("proc/meminfo", "MemTotal:  8388608 kB\nSwapTotal:  1048576 kB\n");
        for (name, text) in files.iter().chain([&machine]) {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        Limits::read(root.path()).tightest().unwrap().to_string()
    }

    #[test]
    fn version_2_is_bound_by_the_own_group_and_each_parent() {
        let limited = |own, parent, swap| {
            tightest(&[
                ("proc/self/cgroup", "0::/jobs/a:b\n"),
                ("proc/self/mountinfo", V2_MOUNT),
                ("sys/fs/cgroup/jobs/a:b/memory.max", own),
                ("sys/fs/cgroup/jobs/memory.max", parent),
                ("sys/fs/cgroup/jobs/memory.swap.max", swap),
                ("sys/fs/cgroup/jobs/sibling/memory.max", "4096\n"),
            ])
        };
        assert_eq!(limited("max\n", "max\n", "max\n"), "this machine has 9.00 GiB");
        assert!(limited("1048576\n", "2097152\n", "0\n").ends_with("group allows 1.00 MiB"));
        assert!(limited("max\n", "2097152\n", "1048576\n").ends_with("group allows 3.00 MiB"));
        assert!(limited("1073741824\n", "max\n", "max\n").ends_with("group allows 2.00 GiB"));
    }

    #[test]
    fn a_container_sees_its_group_as_the_root() {
        let found = tightest(&[
            ("proc/self/cgroup", "0::/\n"),
            ("proc/self/mountinfo", V2_MOUNT),
            ("sys/fs/cgroup/memory.max", "1073741824\n"),
        ]);
        assert!(found.ends_with("group allows 2.00 GiB"), "{found}");
    }

    #[test]
    fn version_1_is_found_under_any_mount_and_counts_hidden_parents() {
        let limited = |stat| {
            tightest(&[
                ("proc/self/cgroup", "5:cpu:/other\n4:blkio,memory:/docker/1f/job\n0::/\n"),
                (
                    "proc/self/mountinfo",
                    "33 32 0:30 / /cpu rw - cgroup cgroup rw,cpu\n\
                     36 32 0:33 /docker/1f /my\\040groups rw - cgroup cgroup rw,blkio,memory\n",
                ),
                ("cpu/docker/1f/job/memory.limit_in_bytes", "4096\n"),
                ("my groups/job/memory.limit_in_bytes", "9223372036854771712\n"),
                ("my groups/job/memory.stat", stat),
                ("my groups/memory.limit_in_bytes", "3221225472\n"),
                ("my groups/memory.memsw.limit_in_bytes", "3758096384\n"),
            ])
        };
        assert!(limited("").ends_with("group allows 3.50 GiB"));
        assert!(limited("hierarchical_memory_limit 1073741824\n").ends_with("allows 2.00 GiB"));
        assert!(limited("rss 1\nhierarchical_memsw_limit 1048576\n").ends_with("allows 1.00 MiB"));
    }

    #[test]
    fn a_limit_on_mappings_leaves_what_is_not_yet_mapped() {
        let limited = |data, space| {
            let limits =
                format!("Max data size  {data}  unlimited\nMax address space  {space}  0\n");
            tightest(&[
                ("proc/self/limits", &limits),
                ("proc/self/status", "VmSize:\t 4096 kB\nVmData:\t 1024 kB\n"),
            ])
        };
        assert_eq!(limited("unlimited", "unlimited"), "this machine has 9.00 GiB");
        assert!(limited("unlimited", "10485760").ends_with("(ulimit -v) leaves 6.00 MiB"));
        assert!(limited("3145728", "10485760").ends_with("(ulimit -d) leaves 2.00 MiB"));
    }
}
