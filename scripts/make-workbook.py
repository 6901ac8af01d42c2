"""Writes ingest/testdata/openpyxl.xlsx, a workbook from another program than ours. Needs python3-openpyxl."""
import datetime

import openpyxl


def main() -> None:
    book = openpyxl.Workbook()
    values = book.active
    values.title = "values"
    for row in ["Synthetic study"], [], ["gene", "A", "B"], [1005, 1.23456789, None], [datetime.date(2019, 3, 1), -2, 3e-7]:
        values.append(row)
    values["A4"].number_format = "00000"
    values["A5"].number_format = "d-mmm"
    values["B4"].number_format = "0.00"
    samples = book.create_sheet("samples")
    for row in ["sample", "dose"], ["B", 1], ["A", 0]:
        samples.append(row)
    book.save("ingest/testdata/openpyxl.xlsx")


if __name__ == "__main__":
    main()
