//! Processes by their ancestry, as Linux's `/proc` gives it. Elsewhere none is found.

use std::fs;

use rustix::process::Pid;

/// The children of a process.
pub fn children(parent: Pid) -> Vec<Pid> {
    let child = |entry: fs::DirEntry| {
        let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        // The state and the parent follow the name, which may hold anything.
        let stat = fs::read(entry.path().join("stat")).ok()?;
        let fields = str::from_utf8(stat.rsplit(|&byte| byte == b')').next()?).ok()?;
        (Pid::from_raw(fields.split_whitespace().nth(1)?.parse().ok()?)? == parent).then_some(pid)
    };
    fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(child).collect()
}

/// A process and all its descendants.
pub fn tree(root: Pid) -> Vec<Pid> {
    [root].into_iter().chain(children(root).into_iter().flat_map(tree)).collect()
}

/// The children of this thread. At the start they are those of a shell that became this process.
pub fn own_children() -> Vec<Pid> {
    let list = fs::read_to_string("/proc/thread-self/children").unwrap_or_default();
    list.split_whitespace().filter_map(|pid| Pid::from_raw(pid.parse().ok()?)).collect()
}
