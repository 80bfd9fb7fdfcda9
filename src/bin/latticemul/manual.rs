//! `completions` and `man`, which clap's own crates make from the grammar in `arguments`.

use crate::arguments::Cli;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use std::io;

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), env!("CARGO_BIN_NAME"), &mut script);
    script
}

/// One page in roff, with a section for each subcommand.
pub fn man_page() -> io::Result<Vec<u8>> {
    let command = Cli::command();
    let whole = Man::new(command.clone());
    let mut page = Vec::new();
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_options_section(&mut page)?;
    // The command is not built, so its subcommands do not yet repeat the global options.
    for subcommand in command.get_subcommands() {
        let name = subcommand.get_name();
        let part = Man::new(
            subcommand.clone().bin_name(format!("latticemul {name}")).disable_help_flag(true),
        );
        let mut sections = Vec::new();
        part.render_synopsis_section(&mut sections)?;
        part.render_description_section(&mut sections)?;
        part.render_options_section(&mut sections)?;
        // Its own headings become breaks between paragraphs.
        page.extend(format!(".SH \"LATTICEMUL {}\"\n", name.to_uppercase()).bytes());
        for line in sections.split_inclusive(|&byte| byte == b'\n') {
            page.extend(if line.starts_with(b".SH") { b".PP\n" } else { line });
        }
    }
    let mut extra = Vec::new();
    whole.render_extra_section(&mut extra)?;
    // The help's closing text has tables, whose lines must not be filled.
    let extra = String::from_utf8_lossy(&extra).replace(".SH EXTRA\n", ".SH OPERANDS\n.nf\n");
    page.extend(extra.bytes().chain(*b".fi\n"));
    whole.render_version_section(&mut page)?;
    Ok(page)
}
