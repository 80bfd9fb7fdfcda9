//! The directives that let a profiler or a debugger find a kernel's caller, from any of its instructions.
//!
//! A kernel calls nothing, and moves the stack only to save registers at its start and restore them at its end.

/// How an object file describes frames.
#[derive(Clone, Copy)]
pub enum Unwind {
    /// Call frame information, in ELF and Mach-O.
    Dwarf,
    /// The tables of structured exception handling, in COFF.
    Windows,
}

/// One instruction that saves registers on the stack, and the one that restores them.
pub struct Save {
    pub push: String,
    pub pop: String,
    /// In the order of their addresses. Each takes 8 bytes.
    pub registers: Vec<&'static str>,
    /// The directive that describes both instructions to Windows.
    pub for_windows: String,
}

/// A routine's instructions, apart from its return.
pub struct Frame {
    pub saves: Vec<Save>,
    pub body: Vec<String>,
    /// Whether Windows needs directives for the restores too. On x86-64 it recognises their instructions.
    pub describes_epilogue: bool,
}

impl Unwind {
    /// What stands before and after all the frames of one function.
    pub fn around_function(self) -> [&'static str; 2] {
        match self {
            Self::Dwarf => [".cfi_startproc", ".cfi_endproc"],
            Self::Windows => ["", ""],
        }
    }

    /// The routine with its return. No other frame has this `name`.
    pub fn describe(self, name: &str, frame: Frame) -> Vec<String> {
        match self {
            // Windows takes any address without a table for one in such a frame.
            Self::Windows if !frame.saves.is_empty() => for_windows(name, frame),
            _ => for_dwarf(frame),
        }
    }
}

/// The restores undo each directive, so another frame can follow in the same function.
fn for_dwarf(Frame { saves, body, .. }: Frame) -> Vec<String> {
    let mut lines = Vec::new();
    for Save { push, registers, .. } in &saves {
        lines.extend([push.clone(), format!(".cfi_adjust_cfa_offset {}", 8 * registers.len())]);
        let slots = registers.iter().enumerate();
        lines.extend(slots.map(|(slot, name)| format!(".cfi_rel_offset {name}, {}", 8 * slot)));
    }
    lines.extend(body);
    for Save { pop, registers, .. } in saves.iter().rev() {
        lines.extend([pop.clone(), format!(".cfi_adjust_cfa_offset -{}", 8 * registers.len())]);
        lines.extend(registers.iter().map(|name| format!(".cfi_restore {name}")));
    }
    lines.push("ret".into());
    lines
}

/// Each frame has a table of its own, which starts at the directive. Its symbol only names it.
fn for_windows(name: &str, Frame { saves, body, describes_epilogue }: Frame) -> Vec<String> {
    let mut lines = vec![format!(".seh_proc .L{name}"), format!(".L{name}:")];
    lines.extend(saves.iter().flat_map(|save| [save.push.clone(), save.for_windows.clone()]));
    lines.push(".seh_endprologue".into());
    lines.extend(body);
    let in_epilogue = |directive: &str| describes_epilogue.then(|| directive.to_owned());
    lines.extend(in_epilogue(".seh_startepilogue"));
    for save in saves.iter().rev() {
        lines.push(save.pop.clone());
        lines.extend(in_epilogue(&save.for_windows));
    }
    lines.extend(in_epilogue(".seh_endepilogue"));
    lines.extend(["ret".into(), ".seh_endproc".into()]);
    lines
}
