//! Reads rosters.

use super::place;
use crate::teach::gradebook::roster::Roster;

/// Each student as `id|name|email|aliases`.
fn read(bytes: &[u8], column: Option<&str>) -> Result<Vec<String>, Vec<String>> {
    let roster =
        Roster::read("class.csv", bytes, column).map_err(|errors| errors.iter().map(place).collect::<Vec<_>>())?;
    let line = |student: crate::teach::exercise::key::Student| {
        [student.id, student.name.unwrap_or_default(), student.email.unwrap_or_default(), student.aliases.join(",")]
            .join("|")
    };
    Ok(roster.students.into_iter().map(line).collect())
}

#[test]
fn a_spreadsheet_reads_the_same_however_it_was_saved() {
    let utf16: Vec<u8> = "\u{feff}ID\tName\r\n007\tÉ, One\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        "id,name\n007,\"É, One\"".as_bytes(),
        "\u{feff}sep=;\r\nName; Student ID ;\r\nÉ, One; 007.0 ;\r\n;;\r\n".as_bytes(),
        b"Class list\rid,name\r007,\"\xc9,\r One\"\r007,\"\xc9, One\"\r",
        &utf16,
    ] {
        assert_eq!(read(bytes, None).unwrap(), ["007|É, One||"]);
    }
}

#[test]
fn a_guess_is_pointed_out() {
    let warnings = |bytes: &[u8]| Roster::read("class.csv", bytes, None).ok().unwrap().warnings;
    assert!(warnings(b"id,name\n1,Zo\xeb\n")[0].message().ends_with("it has `Zoë`"));
    assert!(warnings(b"Nummer;Name\n1;One\n")[0].message().ends_with("names are their ids"));
    assert!(warnings("id,name\n1,Zoë\n".as_bytes()).is_empty());
}

#[test]
fn course_sites_give_their_own_columns() {
    let canvas = "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (1)\n,,,,,Manual Posting\n    Points Possible,,,,,10\n\
        \"One, Student\",11,s1,login-1,A,\n\"Student, Test\",99,,abc,A,\n";
    assert_eq!(read(canvas.as_bytes(), None).unwrap(), ["11|One, Student||s1,login-1"]);
    assert_eq!(read(canvas.as_bytes(), Some("sis login id")).unwrap(), ["login-1|One, Student||11,s1"]);
    let moodle = "\"First name\",\"Last name\",\"ID number\",\"Email address\"\nStudent,One,,one@example.edu\n";
    assert_eq!(read(moodle.as_bytes(), None).unwrap(), ["one@example.edu|Student One|one@example.edu|"]);
    assert_eq!(read(b"student-01\nstudent-02\n", None).unwrap(), ["student-01|||", "student-02|||"]);
}

#[test]
fn each_bad_row_is_reported_at_its_cell() {
    let errors = read(b"name,id\nOne,a1\nTwo,A1\nThree,\nFour,1.23E+08\nFive,Key.json\n", None).unwrap_err();
    assert_eq!(
        errors,
        [
            "3:5: an earlier row has the id `a1` too",
            "4:7: this student has no id",
            "5:6: a spreadsheet has rounded this id",
            "6:6: `Key.json` cannot be an id, since a build writes a file of that name",
        ]
    );
    assert_eq!(read(b"Nummer,Vorname\n1,A\n", None).unwrap_err(), ["1:1: no column of this roster holds ids"]);
    assert_eq!(read(b"Nummer,Vorname\n1,A\n", Some("Numer")).unwrap_err(), ["1:1: there is no column called `Numer`"]);
    for empty in ["", "id,name\n"] {
        assert_eq!(
            Roster::read("class.csv", empty.as_bytes(), None).err().unwrap()[0].message(),
            "class.csv lists no students"
        );
    }
}
