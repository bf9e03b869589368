//! Tables as programs save them give the clean table's numbers, or a message with the cause.

use hpdpg_host::sheet::Sheet;

fn sheet(text: &str) -> Sheet {
    Sheet::parse(text.as_bytes()).unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

fn points(text: &str) -> Result<Vec<[f64; 2]>, String> {
    Sheet::parse(text.as_bytes()).and_then(|sheet| sheet.points()).map_err(|error| error.to_string())
}

#[test]
fn saved_tables_give_the_clean_points() {
    for text in [
        "0.25,0.5\n1,0.125",
        "0,25 0,5\n1 0,125",
        "0.25,\t0.5\n1,\t0.125",
        "0.25 0.5\n1\t\t0.125\n\u{1A}",
        "sep=;\r\nx;y\r\n0,25;0,5\r\n1;0,125\r\n;\r\n",
        "\"sep=|\"\ny|x\n0.5|0.25\n0.125|1",
        "Probes; run 3, of 5\nDate,2024\n\ny,x\nm,m\n0.5,0.25\n0.125,1",
        "Probes,,\n,,\n,y [m],x [m],,\n,0.5,0.25,,\n,0.125,1,,",
        "y (m)  x (m)\n0.5 0.25\n0.125 1",
        "\"x\",\"y\"\n\"0,25\",\"0,5\"\n\"1\",\"0,125\"",
        "name,x,y\n\"two\nlines, \"\"quoted\"\"\",0.25,0.5\nprobe #2,1,0.125",
        "0.25,0.5,probe 10 20\n1,0.125,probe 30 40",
        "x,y\n0.25,0.5,7\n1,0.125",
        ",x,y\n0,0.25,0.5\n1,1.0,0.125",
        ",x,y\n7,0.25,0.5\n3,1.0,0.125",
        ",r,z\n0,0.25,0.5\n1,1.0,0.125",
        ",0,1\n0,0.25,0.5\n1,1.0,0.125",
        "0,1\n0.25,0.5\n1.0,0.1250000000000000",
        "\"u\",\"Points:0\",\"Points:1\",\"Points:2\"\nnan,0.25,0.5,0\n3,1,0.125,0",
        "# y x\n5.0e-01 2.5e-01\n1.25e-01 1.0e+00",
        "# y,x\n0.5 0.25\n0.125 1",
        "# three probe points\n0.25 0.5 0\n1 0.125 0",
        "% made by hand\n2.5D-1 5.0d-1 ! first\n// next\n1.0D+0 0.125 # last",
        "0.25,0.5 # first, of two\n1,0.125",
        "NACA 0012\n0.25 0.5\n1 0.125",
        "NACA 63 412\n0.25 0.5\n1 0.125",
        "CLARK Y\n0.25 0.5\n1 0.125",
    ] {
        assert_eq!(points(text), Ok(vec![[0.25, 0.5], [1.0, 0.125]]), "{text:?}");
    }
}

#[test]
fn rows_that_cannot_be_from_pandas_are_data() {
    assert_eq!(points("0,1\n0.5,0.75\n1,0.5").unwrap()[0], [0.0, 1.0]);
    assert_eq!(points("x,y\n0,1\n0.5,0.75").unwrap()[0], [0.0, 1.0]);
    assert_eq!(points("0,1\n1,5").unwrap(), [[0.0, 1.0], [1.0, 5.0]]);
    assert_eq!(points("1,125;2").unwrap(), [[1.125, 2.0]]);
    assert_eq!(points("1,125\t0,5").unwrap(), [[1.125, 0.5]]);
}

#[test]
fn damaged_and_ambiguous_tables_are_refused() {
    for (text, message) in [
        ("", "no rows of numbers"),
        ("PK\u{3}\u{4}\0\0a", "not text"),
        ("0,1\n0.25,0.5\n0.75,0.125", "line 1: the row `0, 1, ...` is ambiguous"),
        ("0,0.25,0.5\n1,1.0,0.125", "line 1: the first column is ambiguous"),
        ("0,25,0,5\n1,0,125", "line 1: the commas are ambiguous"),
        ("x,y\n0,25,0,5", "line 2: the row has 4 cells"),
        ("x y\n0 0.25 0.5\n1 1.0 0.125", "line 2: the row has 3 cells"),
        ("name x y\nprobe 1 0.25 0.5", "line 2: the row has 4 cells"),
        ("x\ty\n1,500\t2", "line 2: `1,500` is ambiguous"),
        ("x;y\n1.500;0,5", "line 2: `1.500` is ambiguous"),
        ("abc,0.5\n1,2", "line 1: `abc` is not a finite number (column 1)"),
        ("x y\nabc 0.5\n1 2", "line 2: `abc`"),
        ("x,y\nNaN,NaN\n1,2", "line 2: `NaN`"),
        ("1,2\n#N/A,3", "line 2: `#N/A`"),
        ("1,2\n1e999,3", "line 2: `1e999`"),
        (",x,y\n0,,2\n1,3,4", "line 2: the cell is empty (column 2)"),
        ("1,2\nthe end", "line 2: `the end`"),
        ("1,2\n\"3,4\n5,6", "line 2: a quote opens"),
        ("x,x,y\n1,2,3", "once each"),
    ] {
        let error = points(text).expect_err(text);
        assert!(error.contains(message), "{text:?}: {error}");
    }
}

#[test]
fn names_are_told_from_titles_and_units() {
    for text in ["Steel, annealed\nH,B\nA/m,T\n1,2", "H,B\n[A/m],[T]\n1,2", "# H B\n1 2", ",H,B\n0,1,2"] {
        assert_eq!(sheet(text).names().unwrap(), ["H", "B"], "{text:?}");
        assert_eq!(sheet(text).numbers().unwrap(), [[1.0, 2.0]]);
    }
}

#[test]
fn grids_are_told_from_columns() {
    for text in [
        ",0,0.5\n1,2,3\n4,5,6",
        "Depth, measured\ny\\x,0,0.5\n1,2,3\n4,5,6",
        "Measured depth\n   0 0.5\n1 2 3\n4 5 6",
        "y/x 0 0.5\n1 2 3\n4 5 6",
        ";;0;0,5\n;1;2;3\n;4;5;6",
    ] {
        let grid = sheet(text).grid().unwrap().expect(text);
        assert_eq!((grid.x, grid.y), (vec![0.0, 0.5], vec![1.0, 4.0]));
        assert_eq!(grid.values, [[2.0, 3.0], [5.0, 6.0]]);
    }
    for text in ["1,2,3\n4,5,6", "x,y,k\n,2,3\n4,5,6", ",0,1\n0,1,2\n1,3,4\n2,5,6"] {
        assert_eq!(sheet(text).grid(), Ok(None), "{text:?}");
    }
    assert!(sheet(",0,1,2\n0,1,2,3\n1,4,5,6").grid().unwrap_err().to_string().contains("ambiguous"));
}

#[test]
fn empty_lines_part_blocks() {
    let foil = sheet("NACA 0012 AIRFOILS\n 2. 2.\n\n0 0\n1 .1\n\nlower side\n0 0\n1 -.1\n");
    let lines: Vec<Vec<usize>> =
        foil.blocks().map(|rows| rows.iter().map(|row| row.line()).collect()).collect();
    assert_eq!(lines, [vec![2], vec![4, 5], vec![8, 9]]);
    assert_eq!(foil.title(), Some("NACA 0012 AIRFOILS"));
}

#[test]
fn random_tables_are_read_exactly_and_random_text_never_panics() {
    let mut random = fastrand::Rng::with_seed(24);
    for _ in 0..2000 {
        let mut number = || f64::from(random.i32(-99999..99999)) / 16.0 + 1.0 / 32.0;
        let expected: Vec<[f64; 2]> = (0..4).map(|_| [number(), number()]).collect();
        let (delimiter, mark) = random
            .choice([(",", "."), (";", ","), (";", "."), ("\t", ","), ("  ", ","), (" ", ".")])
            .unwrap();
        let mut text = random.choice(["", "Probes of run 2\n", "# 1 2\n\n"]).unwrap().to_owned();
        text += &random.choice(["", "x|y\n", "X|Y\nmm|mm\n"]).unwrap().replace('|', delimiter);
        for [x, y] in &expected {
            text += &format!("{x}{delimiter}{y:e}").replace('.', mark);
            text += random.choice(["\n", "\r\n", "\n\n", "\n# note\n"]).unwrap();
        }
        assert_eq!(points(&text), Ok(expected), "{text:?}");
    }
    let pieces =
        ["0", "1", "2.5", ",", ",", ";", " ", "\t", "\n", "\n", "\"", "#", "x", "y", "é", "(", "sep=", "nan"];
    for _ in 0..30000 {
        let text: String = (0..random.usize(..20)).map(|_| random.choice(pieces).unwrap()).collect();
        if let Ok(sheet) = Sheet::parse(text.as_bytes()) {
            let _ = (sheet.grid(), sheet.numbers(), sheet.blocks().count());
            assert!(sheet.points().iter().flatten().flatten().all(|value| value.is_finite()));
        }
    }
}
