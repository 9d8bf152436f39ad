#!/usr/bin/env bash
# Makes the files that cases.txt reads. The release's commands run it, so every stored file here is the release's.

simulate -n 60 -p 4 -o tall.csv
simulate -n 60 -p 4 --seed 2 -o new.csv
simulate -n 60 -p 4 --nu -o nu.csv
simulate -p 4 --truth -o truth.csv
simulate -n 8 -p 20 -o wide.csv
simulate -n 30 -p 4 --trials 3 -o trials.csv
simulate -n 10:30:10 -p 4 --trials 2 -o sizes.csv
simulate -n 300 -p 4 --anomalies 0.1 --drift -o log.csv
simulate -n 4000 -p 8 -o long.arrow
simulate -n 4000 -p 8 -o long.csv
simulate -p 8 --truth -o truth8.csv
for extension in tsv arrow arrows csv.gz csv.zst; do
	simulate -n 300 -p 4 --anomalies 0.1 --drift -o "log.$extension"
done

awk -F, -v OFS=, 'NR == 1 { print "site,id,flag,a,b,c,d"; next }
	{ print (NR <= 31 ? "north" : "south"), NR, (NR % 7 == 0), $1 + 10, 100 * $2, $3, $4 }' tall.csv >sites.csv
awk -F, -v OFS=, 'NR > 1 { for (i = 1; i <= NF; i++) { level[i] += $i / 100; $i = 100 * exp(level[i]) } } 1' \
	tall.csv >prices.csv
awk -F, -v OFS=, 'NR == 5 { $2 = "" } NR == 9 { $3 = "NA" } NR == 12 { $1 = -999 } 1' tall.csv >gaps.csv
awk -F, -v OFS=, 'NR % 10 == 0 { $1 = $2 = $3 = $4 = 0 } 1' tall.csv >zeros.csv
awk -F, -v OFS=, 'NR > 1 { $2 = 7 } 1' tall.csv >constant.csv
awk -F, -v OFS=, '{ print $4, $2, $3, $1 }' new.csv >reordered.csv
awk -v OFS=, '{ print (NR == 1 ? "" : NR - 2), $0 }' tall.csv >pandas.csv
awk -F, -v OFS=, 'NR == 1 { print "\"\",\"V1\",\"V2\",\"V3\",\"V4\""; next } { print "\"" NR - 1 "\"", $0 }' \
	tall.csv >r.csv
sed 1d tall.csv >bare.csv
sed '1s/.*/10,20,30,40/' tall.csv >numbered.csv
tr , ' ' <tall.csv >blanks.txt
tr ',.' ';,' <tall.csv >european.csv
{ printf 'Plant report\r\n\r\n' && sed 's/$/\r/' european.csv; } >report.csv
{ printf 'gr\366\337e,b,c,d\n' && cat bare.csv; } >latin.csv
{ printf '\357\273\277' && cat tall.csv; } >bom.csv
printf 'date,note,a,b\n2024-01-01,"x, ""y""",1,2\n2024-01-02,=1+1,2,1\n2024-01-03,007,-1,1\n2024-01-04,,3,5\n' >text.csv
printf 'a,b\n1,2\n3,oops\n4,5\n' >word.csv
printf 'a,b\n1,2\n3\n4,5\n' >ragged.csv
printf 'a,b\n' >header.csv
: >empty.csv
head -c 1000 log.arrow >cut.arrow

# Arrow streams from pyarrow, with two rows of k, a and b. Column k is a pandas index in one, and months in the other.
base64 -d <<'END' | gzip -d >index.arrows
H4sIAAAAAAACA41RO4oCQRB983FsZJAJRCYwGCYyNN7II5iLyPgJFtdRkIUF3Rt5HKM9wd6ifV2WHxoFC6qr6tW/2lpr+wGQwVELbSRowFAjBfENT/nG
io9Ep5vscMPX+Qz1vvpy8r78rBfLn+l88/W9rnflRzEuV+Xk11VMyNuqXlQ7IHI6eaC5R87E6pHr3VEM2m9G/hN/iNNDXO7FVexgyIkgIffoiN2UiTPd
Kwid7Hm5K93JMNooPFQ/W9p/nQuyf1cvlkplRLHMMsCVWrTT2+0OuNw6xJ0SvKbMk6/wwvMXT/Iiry/esJsPuXcyeo7Mk2Zo5U+AMy0t2BJYAgAA
END
base64 -d <<'END' | gzip -d >months.arrows
H4sIAAAAAAACA41SwUrDQBB9TWJdSoQgQTx4CPkA8ZxTBa+i9GI9rmSFIk1rm4Ogggc/yE/wI/wI/2J9mU6whhQcmN19s/vezOyu996/DYAEjY0QY4g9
GK5og4gYRIZjpCMQ0t/pF4q/qMHDYaNxrDGh0++oZ+hDiQTMkwreF+VE8/ZzrfAi4QY45P42M2VETgYpxw+ps+1jw38QHnCtup+s80TXB/Tn/H7lHvMi
yy/zV81/Pplc3RTuqXbVeraoirmrbWlrC9GP5RaaPNs6S1uVdn26dKvZoiROe3QqO3ethmEPRssca70szX8rt7EYR/oSsfSLMJL6ztDaiHhTT/NWL9p7
gF8bYrclnXlXPOvsZz28sJMX/8BTDdz+2TB6HUlnNmMvfwz4ASNealOwAgAA
END

detrend log.csv -o flat.csv
score flat.csv -o scores.csv
score flat.csv --train 30 --trials 20 --estimator tyler,lw -o trial_scores.csv
roc scores.csv -o curve.csv
tyler sizes.csv -o estimates.csv
tyler tall.csv -o sigma.csv
mse estimates.csv --truth truth.csv -o errors.csv
printf 'grade,value,other\nGood,1,4\nPoor,3,1\nFair,2,2\nGood,2,3\nPoor,5,3\nGood,0,1\n' >grades.csv
awk 'BEGIN { print "label"; for (i = 1; i <= 300; i++) print (i % 9 == 0 ? "yes" : "no") }' >labels.csv

tyler tall.csv --standardize --save plain.model --no-matrix
head -c 500 plain.model >cut.model
for i in 1 2 3; do simulate -n $((100 * i)) -p 4 --seed "$i" -o "part$i.csv"; done

# "source steps.sh" gives a case the two steps of a fit over shards.
cat >steps.sh <<'END'
# round N FOLDER_OF_SUMMER FOLDER_OF_MERGER FLAGS...; a folder is "$RELEASE/", or empty for the build under test.
round() {
	local n=$1 summer=$2 merger=$3 state=()
	shift 3
	((n == 1)) || state=(--state "$((n - 1)).state")
	mkdir -p sums
	for i in 1 2 3; do "${summer}tyler" --shard "$i/3" "${state[@]}" "part$i.csv" -o "sums/$i.sum" "$@"; done
	"${merger}tyler" --merge sums "${state[@]}" --next "$n.state" "$@"
}
# finish N FOLDER_OF_SUMMER FOLDER_OF_MERGER FLAGS... runs round N and all that follow. Their number is no promise.
finish() {
	local n
	for ((n = $1; n < 50; n++)); do
		round "$n" "${@:2}"
		if [[ ! -e $n.state ]]; then
			rm -f ./*.state
			return
		fi
	done
	return 1
}
END
