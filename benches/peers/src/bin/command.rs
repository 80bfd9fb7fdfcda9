//! The whole `latticemul mul` process against one that does the same with GMP: two files of 10^7
//! decimal digits in, and decimal out. Its argument is the path of the `latticemul` binary.

use latticemul_peers::report::Report;
use latticemul_peers::timing::{entry, race};
use rug::Integer;
use std::{env, error::Error, fs, process::Command};

fn main() -> Result<(), Box<dyn Error>> {
    latticemul_peers::tuned_gmp::require();
    let arguments: Vec<_> = env::args().skip(1).collect();
    if let [_, a, b] = &arguments[..] {
        let read = |operand: &str| {
            Ok::<Integer, Box<dyn Error>>(fs::read_to_string(&operand[1..])?.parse()?)
        };
        println!("{}", read(a)? * read(b)?);
        return Ok(());
    }
    let programs = [
        arguments.first().ok_or("give the path of the latticemul binary")?.into(),
        env::current_exe()?,
    ];
    let files = ["a", "b"]
        .map(|name| env::temp_dir().join(format!("latticemul-{}-{name}.txt", std::process::id())));
    for file in &files {
        fs::write(file, (0..10_000_000).map(|_| fastrand::u8(b'0'..=b'9')).collect::<Vec<_>>())?;
    }
    let mut entries = programs.map(|program| {
        let mut command = Command::new(program);
        command.arg("mul").args(files.iter().map(|file| format!("@{}", file.display())));
        Some(entry(
            Vec::new(),
            move |out| *out = command.output().unwrap().stdout,
            |out| out.iter().map(|&byte| byte.into()).collect(),
        ))
    });
    let mut report = Report::new("Whole process", &["latticemul", "GMP"], &[1]);
    report.push("10^7 digits", 10_000_000, race(&mut entries, 3));
    Ok(files.iter().try_for_each(fs::remove_file)?)
}
