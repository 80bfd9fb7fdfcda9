//! The memory limits of this process's control group and its parents, in versions 1 and 2.
//!
//! The two versions name their files differently, so every name is tried in every group. Version 2
//! limits memory and swap apart. Version 1 limits memory, and then their sum, which it calls `memsw`.

use super::number_after;
use std::fs;
use std::path::{Path, PathBuf};

/// How much of the machine's `memory` and `swap` together the groups allow, in bytes. `root` is the
/// root of the file system, which tests replace.
pub fn capacity(root: &Path, memory: u64, swap: u64) -> u64 {
    let groups = groups(root);
    // The least of `unlimited` and the limits that any group states. Each source is a file, and the
    // name that comes before the number in it, which is empty if the file has only the number.
    let least = |sources: &[(&str, &str)], unlimited: u64| {
        let limits = groups.iter().flat_map(|group| {
            sources.iter().filter_map(|(file, name)| {
                number_after(name, &fs::read_to_string(group.join(file)).ok()?)
            })
        });
        limits.fold(unlimited, u64::min)
    };
    // Version 1's `memory.stat` also knows the parents that a container cannot see.
    let memory = least(
        &[
            ("memory.max", ""),
            ("memory.limit_in_bytes", ""),
            ("memory.stat", "hierarchical_memory_limit"),
        ],
        memory,
    );
    let swap = least(&[("memory.swap.max", "")], swap);
    least(
        &[("memory.memsw.limit_in_bytes", ""), ("memory.stat", "hierarchical_memsw_limit")],
        memory + swap,
    )
}

/// The folders of the process's groups, and of their parents as far as those are mounted.
fn groups(root: &Path) -> Vec<PathBuf> {
    let read =
        |name| String::from_utf8_lossy(&fs::read(root.join(name)).unwrap_or_default()).into_owned();
    let memberships = read("proc/self/cgroup");
    let mut groups = Vec::new();
    for mount in read("proc/self/mountinfo").lines().filter_map(Mount::parse) {
        // Each line is `ID:CONTROLLERS:PATH`.
        let own = memberships.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            lists(controllers, mount.controller).then_some(Path::new(path))
        });
        if let Some(below_mount) = own.and_then(|own| own.strip_prefix(&mount.top_group).ok()) {
            let folder = root.join(mount.folder.trim_start_matches('/'));
            groups.extend(below_mount.ancestors().map(|group| folder.join(group)));
        }
    }
    groups
}

/// Whether `wanted` is an item of `list`, whose items are separated by commas.
fn lists(list: &str, wanted: &str) -> bool {
    list.split(',').any(|item| item == wanted)
}

/// A mounted hierarchy of groups that can limit memory.
struct Mount {
    /// How `/proc/self/cgroup` names the hierarchy. Version 2 has no name there.
    controller: &'static str,
    /// The group that is mounted at `folder`.
    top_group: String,
    folder: String,
}

impl Mount {
    /// From a line of `mountinfo`: `ID PARENT DEVICE ROOT FOLDER ... - TYPE SOURCE OPTIONS`.
    fn parse(line: &str) -> Option<Self> {
        let (place, file_system) = line.split_once(" - ")?;
        let controller = match file_system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => "",
            ["cgroup", _, options] if lists(options, "memory") => "memory",
            _ => return None,
        };
        // `mountinfo` writes a space or a backslash in a path as an octal escape.
        let mut paths =
            place.split(' ').skip(3).map(|path| path.replace(r"\040", " ").replace(r"\134", r"\"));
        Some(Self { controller, top_group: paths.next()?, folder: paths.next()? })
    }
}
