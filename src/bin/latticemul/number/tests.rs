use super::read_file;
use num_bigint::BigInt;

/// The value of the file in decimal, and its notes.
#[track_caller]
fn read(text: &str, radix: u32) -> (String, String) {
    let (number, notes) =
        read_file(text, radix).unwrap_or_else(|mistake| panic!("{text:?}: {mistake}"));
    let size = BigInt::parse_bytes(&number.digits, number.radix).unwrap();
    ((if number.is_negative { -size } else { size }).to_string(), notes.join("\n"))
}

#[track_caller]
fn assert_refused(text: &str, radix: u32, complaint: &str) {
    let Err(mistake) = read_file(text, radix) else { panic!("{text:?} was read") };
    assert!(mistake.starts_with(complaint), "{text:?}: {mistake}");
}

/// Digits with no zero and no pattern, so that only their layout says whether they are one number.
fn digits(len: usize) -> String {
    let mut random = fastrand::Rng::with_seed(len as u64);
    (0..len).map(|_| random.char('1'..='9')).collect()
}

fn split(text: &str, width: usize, glue: &str) -> String {
    let parts: Vec<_> =
        text.as_bytes().chunks(width).map(|part| str::from_utf8(part).unwrap()).collect();
    parts.join(glue)
}

#[test]
fn what_cannot_be_a_second_number_is_dropped_in_silence() {
    let texts = [
        "# 2 comments\n#\n1234567\n# and 1 below",
        "// c\n/* 3\n4 */ 1234567 // 5\n(* 6 *)",
        "% TeX\n; Lisp\n-- SQL\n\\\\ GP\n1234567 # note\n% 7",
        "Digits of the product\n\n1234567",
        "Result\n======\nThe product is:\n  1234567",
        "R\u{fffd}sultat\r\n1234567\r\n\x1a",
        "Author: Abe\nSource: https://oeis.org/\n1234567",
        "%\n% TeX\n1234567/* c */",
        "N = \\\n1234567",
        "Prime #51: 1234567U",
        "\x1b[0;35m1234567\x1b[0m",
        "0x_12d687",
        "n\n1234567",
        "e\n1234567",
        "N = 1234567",
        "N =\n1234567",
        "p1:=1234567;",
        "n <- 1234567",
        "%1 = 1234567",
        "Out[1]= 1234567",
        "Out[12]: 1234567",
        "RSA-7: 1234567",
        "a(7) = 1234567",
        "let n: u128 = 1234567u128; // the modulus\n",
        "N = 1234567 # the modulus\n# more",
        "1234567;",
        "\"1234567\"",
        "'1234567'",
        "“1234567”",
        "1234567L",
        "1234567n",
        "1234567ULL",
        "mpz(1234567)",
        "x = new BigInteger(\"1234567\");",
        "BigInt('1234567')",
        "big\"1234567\"",
        "1.234.567",
        "1'234'567",
        "1’234’567",
        "１２３４５６７",
        "Ｎ＝１２３４５６７",
        "\u{200f}١٢٣٤٥٦٧\u{200e}",
        "१२३४५६७",
        "0x12d687L",
        "0b1_0010_1101_0110_1000_0111",
        "0o4553207",
        "12:d6:87",
        "Modulus:\n    00:12:\n    d6:87",
        "Out[1]= 123\\\n \n>   45\\\n \n>   67",
        r#"{"n": 1234567}"#,
        r#"{"n": "1234567"}"#,
        "{'n': 1234567}",
        "[1234567]",
        "n = [1234567];",
        "{\n  \"key\": {\r\n    \"n\":\n      [\n\"1234567\"\n]\n  }\n}\n",
        "[\n  1234567\n]",
        "[section]\nn = 1234567",
        "1234567,,",
        "n,,\r\n1234567,,\r\n,,\r\n",
        ",,\n,,1234567",
        ",n\n,1234567",
        "1234567;;",
        "1234567\t\t",
        "n := 1234567:",
        "n: 1234567$",
        "(%o1)                               1234567",
        "[1] 1234567",
        "[1] \"1234567\"",
        "1234567<7>",
        "#bad #xylophone\n# xff\n1234567",
        "In hex\n0x12d687",
        "Non-negative integer\nBinary splitting\nhex_digits = 1234567",
        "p_minus_1 = 1234567",
        "decimal (from hex): 1234567",
        "[main]\nn = 1234567\n# see [1]",
        "{\"n\": 1234567}\n// a comment",
        "#33rd of its kind\n1234567",
    ];
    for text in texts {
        assert_eq!(read(text, 10), ("1234567".into(), String::new()), "{text:?}");
    }
    assert_eq!(read("N = mpz(\"−1.234.567\")", 10).0, "-1234567");
}

#[test]
fn hexadecimal_files_take_the_same_frames() {
    for text in [
        "Modulus=C37F019A",
        "e = c37f019a",
        "Key\nc37f019a",
        "00:c3:7f:\n    01:9a",
        "d: 'C37F019A'",
        "\"c3:7f:01:9a\"",
    ] {
        assert_eq!(read(text, 16), (0xc37f019a_u32.to_string(), String::new()), "{text:?}");
    }
    assert_eq!(read("01FF FFFFFFFF FFFFFFFF", 16).0, ((1u128 << 73) - 1).to_string());
    assert_eq!(read("0b10", 16).0, 0xb10.to_string());
    assert_eq!(read("0b:10", 10).0, 0xb10.to_string());
    assert_eq!(read("01:00:01", 16).0, "65537");
    assert_eq!(read("-c3:7f", 10).0, (-0xc37f).to_string());
    assert!(read("FFFFFFFF 00000001\n00000000 FFFFFFFF", 16).1.contains("joined 4 groups"));
    assert_refused("Serial (Negative)c3:7f:01", 16, "1:1: 'S' is not a digit");
    assert_refused("p=C37F019A q=D37F019B", 16, "1:12: this looks like several");
    assert_refused("C37F019A = ff", 16, "1:10: text follows");
    assert_refused("C37F019AL\nD37F019B", 16, "2:1: this looks like several");
    assert_refused("dead:beef", 16, "1:5: ':' is not a digit");
    assert_refused("face\n1234", 16, "2:1: this looks like several");
    assert_refused("ff:01\nff:02", 16, "2:1: this looks like several");
}

#[test]
fn what_could_be_a_second_number_is_dropped_or_joined_with_a_note() {
    for (text, note) in [
        ("1,234,567", "1:1: joined 3 groups into one number"),
        ("12,34,567", "1:1: joined 3 groups into one number"),
        ("1,234,\n567", "1:1: joined 3 groups into one number"),
        ("1.234.\n567", "1:1: joined 3 groups into one number"),
        ("1_234_\n567", "1:1: joined 3 groups on 2 lines into one number"),
        ("? 127*9721\n%1 = 1234567", "1:1: skipped this line as a title, though it has digits"),
        ("Feb 2024\nF5\n1234567", "1:1: skipped 2 lines with digits as titles"),
        ("N = 1 234 567", "1:5: joined 3 groups into one number"),
        ("1 234\n567", "1:1: joined 3 groups on 2 lines into one number"),
        ("1 234\\\n567", "1:1: joined 3 groups into one number"),
        ("1 234 \\\n567", "1:1: joined 3 groups into one number"),
        ("\n7 digits of it\n1234567", "2:1: skipped this line as a title, though it has digits"),
        ("Run 5\nDate: 2020-01-02\n1234567", "1:1: skipped 2 lines with digits as titles"),
        (",n\n0,1234567", "2:1: skipped \"0,\" as a row's index"),
        ("\"\",\"n\"\n\"1\",1234567", "2:1: skipped \"\\\"1\\\",\" as a row's index"),
        ("\"1,234,567\",,", "1:2: joined 3 groups into one number"),
        ("The product is:\n1 234 567", "2:1: joined 3 groups into one number"),
        (
            "Pseudoprime to base 2\n1234567",
            "1:1: skipped this line as a title, though it has digits",
        ),
        (
            "Pi to 1,000,000 places\n1234567",
            "1:1: skipped this line as a title, though it has digits",
        ),
        ("May 4, 2024\n1234567", "1:1: skipped this line as a title, though it has digits"),
        (
            "(%i1) 127*9721;\n(%o1) 1234567",
            "1:1: skipped this line as a title, though it has digits",
        ),
        ("127 * 9721 = 1234567", "1:1: skipped \"127 * 9721 =\" as a label"),
    ] {
        assert_eq!(read(text, 10), ("1234567".into(), note.into()), "{text:?}");
    }
}

#[test]
fn wrapped_numbers_are_joined_with_a_note() {
    let number = digits(1000);
    let in_threes = format!("{} {}", &number[..1], split(&number[1..], 3, " "));
    for (text, joined) in [
        (split(&number, 80, "\n"), "13 lines"),
        (split(&number, 50, "\r\n"), "20 lines"),
        (split(&number, 37, "\r"), "28 lines"),
        (split(&number, 300, "\n"), "4 lines"),
        (format!("Result\n{}", split(&number, 80, "\n")), "13 lines"),
        (format!("Result\n{}", split(&number, 78, "\n")), "13 lines"),
        (split(&number, 80, "\n\t"), "13 lines"),
        (format!("{} {}", &number[..4], split(&number[4..], 6, " ")), "167 groups"),
        (split(&format!("N = +{number}"), 72, "\n"), "14 lines"),
        (split(&split(&number, 10, " "), 55, "\n"), "100 groups on 20 lines"),
        (split(&in_threes, 79, "\n"), "334 groups on 17 lines"),
        (split(&in_threes.replace(' ', "_"), 79, "\n"), "334 groups on 17 lines"),
        (split(&in_threes.replace(' ', "."), 79, "\n"), "334 groups"),
        (
            split(&number, 5, " ").replacen(' ', "\n", 12).replacen('\n', " ", 11),
            "200 groups on 2 lines",
        ),
        (
            format!("{}\n{}", &in_threes[..78], split(&in_threes[78..], 76, "\n")),
            "334 groups on 18 lines",
        ),
    ] {
        let (value, note) = read(&text, 10);
        assert!(
            value == number && note.contains(&format!("joined {joined} into")),
            "{text}: {note}"
        );
    }
    // A leading zero or a hanging indent shows one number, in a layout that is otherwise refused.
    let half = digits(50);
    for text in [format!("{half}\n0{}", &half[1..]), format!("RSA = {half}\n      {half}")] {
        assert!(read(&text, 10).1.contains("joined 2 lines"));
    }
}

#[test]
fn full_lines_under_a_title_are_joined_where_they_look_wrapped() {
    let (decimal, hexadecimal) = ("123456789".repeat(27), "a1".repeat(96));
    for (title, number, width) in [
        ("RSA-240", decimal[..240].to_owned(), 60),
        ("Prime", decimal[..157].to_owned(), 80),
        ("Modulus", format!("0x{}", &hexadecimal[2..]), 64),
    ] {
        let text = format!("{title}\n{}", split(&number, width, "\n"));
        assert_eq!(read(&text, 10).0, read(&number, 10).0, "{text}");
    }
}

#[test]
fn several_numbers_are_refused_where_the_second_starts() {
    let by_bc = |len| split(&digits(len), 68, "\\\n");
    for (text, place) in [
        ("33333333333333333333\n1", "2:1"),
        ("31622776601683793319\n62545769258890003239", "2:1"),
        (&split(&digits(100), 50, "\n"), "2:1"),
        (&format!("{}\n{}", by_bc(91), by_bc(91)), "3:1"),
        (&format!("{}\n{}", digits(68), by_bc(91)), "2:1"),
        (&split(&digits(3 * 904), 904, "\n"), "2:1"),
        (&split(&digits(3 * 1000), 1000, "\n"), "2:1"),
        (&split(&digits(5 * 39), 39, "\n"), "2:1"),
        (&format!("{}\n\n{}", digits(80), digits(9)), "3:1"),
        ("10 29\n11 31\n12 37\n13 41", "2:1"),
        ("10\t29\t51\n11\t31\t52", "1:4"),
        ("1234\t5678\t9012", "1:6"),
        ("p,q,r\n101,103,107", "2:1"),
        ("p, q, r\r\n101,103,107", "2:1"),
        ("p q r\n101 103 107", "2:1"),
        (",p,q,r\n0,101,103,107", "2:3"),
        ("101,103,107,,", "1:1"),
        ("[101,103,107]", "1:2"),
        ("{\"n\": [101 103 107]}", "1:8"),
        ("[1] 101 103 107", "1:5"),
        ("[1] 123\n[2] 456", "2:1"),
        ("(%o1) 123\n(%o2) 456", "2:1"),
        (&format!("p\n{}", split(&digits(3 * 77), 77, "\n")), "2:1"),
        (&format!("prime\r\n{}", split(&digits(3 * 77 - 1), 77, "\r\n")), "2:1"),
        (&format!("p,1000003\n{}", digits(40)), "1:1"),
        ("p\t17\n123", "1:1"),
        ("prime p,1000003\n123", "1:1"),
        ("p q r\n--- --- ---\n101 103 107", "3:1"),
        ("p,q,r,\n101,103,107", "2:1"),
        (&format!("prime factors:\n---\n{}", split(&digits(3 * 77), 77, "\n")), "3:1"),
        ("17; q\n123", "1:1"),
        ("5 -6", "1:3"),
        ("100 529 111\n200 931 222\n300 137 333\n400 541 444", "2:1"),
        ("723 456\n189 312", "2:1"),
        ("1 234\n5 678", "2:1"),
        ("3\n100 200 300", "2:1"),
        ("2024\n\n1234567", "3:1"),
        ("Digits: 7\n1234567", "2:1"),
        ("p = 123\nq = 456", "2:1"),
        ("p = 123; q = 456;", "1:10"),
        ("123\n# the other\n456", "3:1"),
        ("\"123\" \"456\"", "1:7"),
        ("mpz(123)\nmpz(456)", "2:1"),
        ("123L\n456L", "2:1"),
        ("1,234,567 2,345,678", "1:11"),
        ("12:30:45", "1:4"),
        ("The prime 170141183460469231731\n123", "1:1"),
        ("123\ntime: 5 s", "2:1"),
        ("3.14\n2.718", "2:1"),
        ("100_000\n200_000", "2:1"),
        ("p = int('17'); q = 19", "1:16"),
        ("N is 12345 67890 12345 67890\n12345 67890", "1:1"),
        ("p = 0xd4198f1ba3b3bb8f9401 (prime)\nq = 0x11", "1:1"),
    ] {
        assert_refused(text, 10, &format!("{place}: this looks like several numbers"));
    }
}

#[test]
fn other_mistakes_are_refused_with_their_cause() {
    for (text, complaint) in [
        ("1,234", "1:2: a comma"),
        ("1.234", "1:2: a decimal point"),
        ("3.14159 26535", "1:2: a decimal point"),
        ("1,234,567.00", "1:10: a decimal point"),
        ("1.234.567,00", "1:10: a comma"),
        ("1 234 567,8", "1:10: a comma"),
        ("1,2,3", "1:2: a comma"),
        ("100, 200, 300", "1:4: a comma"),
        ("1234,567,890", "1:5: a comma"),
        ("1,234,567\n890,123,456", "2:1: this looks like several"),
        ("p = mpz(17), q = mpz(19)", "1:12: a comma"),
        ("N = -\n123", "1:6: '\\n' is not a digit"),
        ("p: 12, q = 34", "1:6: a comma"),
        ("1: 234", "1:2: ':' is not a digit"),
        ("7//2", "1:2: an operator"),
        ("2^127-1\n1701", "1:2: an operator"),
        ("sqrt(16)", "1:1: 's' is not a digit"),
        ("(123)", "1:1: '(' is not a digit"),
        ("-\n123", "1:2: '\\n' is not a digit"),
        ("int(\"10\", 16)", "1:9: a comma"),
        ("mpz(123", "1:8: the closing ) is missing"),
        ("0b102", "1:5: '2' is not a digit in base 2"),
        ("12z34\n567", "1:3: 'z' is not a digit"),
        ("deadbeef\n1234", "1:1: 'd' is not a digit in base 10: hexadecimal needs"),
        ("12\u{feff}34", "1:3: '\\u{feff}' is not a digit"),
        ("123\nthe end", "2:1: text follows the number"),
        ("# 123", "1:1: it has only comments"),
        ("/* 123", "1:1: this comment has no end"),
        ("Sign: negative\n5", "1:1: this says that the number is negative, but"),
        ("A title\nBase 16\n17", "2:1: this says that the number is in base 16, but"),
        ("Result in radix 8\n17", "1:1: this says that the number is in base 8, but"),
        ("The result is negative.\n17", "1:1: this says that the number is negative, but"),
        ("n (hex) = 17", "1:1: this says that the number is in base 16, but"),
        (r#"{"octal": "17"}"#, "1:1: this says that the number is in base 8, but"),
        ("#xff\n17", "1:1: this may be a number in Lisp's notation"),
        ("17\n#B-101", "2:1: this may be a number in Lisp's notation"),
        ("#36rZZ\n17", "1:1: this may be a number in Lisp's notation"),
        ("123<30>", "1:4: this says 30 digits, but there are 3"),
        (r#"{"p": 17, "q": 19}"#, "1:9: a comma"),
        (r#"{"17": 19}"#, "1:6: ':' is not a digit"),
        ("[123", "1:5: the closing ] is missing"),
        (",123", "1:1: a comma"),
        ("123,,456", "1:4: a comma"),
        ("c3:7f:", "1:6: ':' is not a digit"),
        ("2+2", "1:2: an operator: a file or standard input holds a number"),
        ("2 - 1", "1:3: an operator"),
        ("7 % 2", "1:3: an operator"),
        ("N =", "1:4: there are no digits"),
    ] {
        assert_refused(text, 10, complaint);
    }
}
