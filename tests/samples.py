"""Files that several tests read."""

import io
from pathlib import Path

import xlsxwriter

FROZEN = Path(__file__).with_name("frozen")
CLEAN = "name,low,high\nCafé,1200,2500\n007,2000,13000\nNA,12500,14000\n"
ANSWER = [("Café", 1200), ("007", 2501), ("NA", 13001)]
BODY = CLEAN.partition("\n")[2]
SEMICOLONS = CLEAN.replace(",", ";")

SAME = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final line end": CLEAN.rstrip(),
    "semicolons": SEMICOLONS,
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "spaces": CLEAN.replace(",", " "),
    "aligned": " name   low   high\n Café  1200   2500\n  007  2000  13000\n   NA 12500  14000\n",
    "aligned with units": "name  Start (MHz)  End (MHz)\n" + BODY.replace(",", "   "),
    "padded": CLEAN.replace(",", " ,\t"),
    "quoted": '"' + CLEAN.rstrip().replace(",", '","').replace("\n", '"\n"') + '"\n',
    "quoted after a space": 'name, "low", "high"\n' + BODY.replace("1200", ' "1200" '),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "trailing delimiter on rows only": "name,low,high\n" + BODY.replace("\n", ",\n"),
    "header in capitals": " NAME , Start (MHz) ,END [MHz]\n" + BODY,
    "qualified header": "Radio,minFrequency,MAX_FREQUENCY\n" + BODY,
    "header in a comment": "# a plan, v2\n\n# name, low, high\n" + BODY,
    "header under a title": "Band plan 2024\n\n" + CLEAN,
    "padded title": "Band plan,,\nExported,2024-01-01,\n,,\n" + CLEAN,
    "no header": BODY,
    "unnamed index": ",name,low,high\n" + "".join(f"{k},{r}\n" for k, r in enumerate(BODY.split())),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "comments": CLEAN.replace("\n007", '\n# it is 5" wide, or so\n007'),
    "decimal commas": SEMICOLONS.replace("1200", "1200,0"),
    "thousands points": SEMICOLONS.replace("1200", "1.200,00").replace("13000", "13.000"),
    "thousands commas": CLEAN.replace("1200", '"1,200.0"').replace("13000", '"13,000"'),
    "thousands spaces": CLEAN.replace("13000", "13\u202f000").replace("1200", "1'200"),
    "exponents": CLEAN.replace("1200", "1.2E+03").replace("2000", "+2000.0"),
}


def workbook(*sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for at, cells in enumerate(rows):
                sheet.write_row(at, 0, cells)
    return file.getvalue()
