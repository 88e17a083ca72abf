# Writes the same small panel with other software: haven for Stata, R itself, and openxlsx.
# panel.parquet holds the same columns, written by the JavaScript library hyparquet-writer.
library(haven)
regions <- c("Zürich", "01", "North East")
panel <- data.frame(region = rep(regions, each = 4), date = rep(as.Date(c("2005-01-01", "2005-04-01", "2005-07-01", "2005-10-01")), 3))
panel$sales <- c(1.5, 2.25, NA, 4000.125, 5, 6, 7, 8, -9, 10, 11, 12)
panel$treated <- as.integer(panel$region == "01" & panel$date > as.Date("2005-05-01"))
write.csv(panel, "panel.csv", row.names = FALSE, fileEncoding = "UTF-8")

stata <- panel
stata$code <- labelled(rep(1:3, each = 4), setNames(1:3, regions))
stata$quarter <- structure(rep(180:183, 3), format.stata = "%tq")
for (version in c(10, 12, 13, 14, 15)) {
  # From format 117 on, a threshold this low stores the regions as long strings.
  write_dta(stata, sprintf("stata-%d.dta", version), version = version, strl_threshold = if (version >= 13) 3 else 2045)
}

frame <- transform(panel, code = factor(region), quarter = as.POSIXct(format(date), tz = "UTC"), treated = treated == 1, row = 1:12, label = as.character(1:12))
saveRDS(frame, "version-3.rds")
saveRDS(frame, "version-2.rds", version = 2, compress = FALSE)
saveRDS(data.table::as.data.table(frame), "data-table.rds")
openxlsx::write.xlsx(list(Notes = data.frame(about = "A test panel"), Data = panel), "panel.xlsx", startRow = 3)

write_dta(stata, "stata-8.dta", version = 8)
saveRDS(frame, "bzip2.rds", compress = "bzip2")
note <- "Not a data frame"
save(note, frame, file = "workspace.rda", compress = "xz")
write.table(panel, "row-names.txt", fileEncoding = "UTF-8")
zip("one-table.zip", "panel.csv", flags = "-qX")

native <- frame
native$region <- iconv(native$region, "UTF-8", "latin1")
saveRDS(native, "latin-1.rds")

declared <- transform(panel, code = labelled(rep(1:3, each = 4), setNames(1:3, regions)))
declared$quarter <- as.POSIXct(format(panel$date), tz = "America/New_York")
declared$sales <- labelled_spss(replace(panel$sales, 3, -777), na_values = -777)
saveRDS(declared, "declared-missing.rds")
declared$quarter <- frame$quarter
for (packing in c("none", "byte", "zsav")) write_sav(declared, sprintf("spss-%s.sav", packing), compress = packing)
