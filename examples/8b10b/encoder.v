// An 8b/10b encoder with running disparity. `octet` is HGFEDCBA, and `symbol` is abcdeifghj.
// With `control` set, the octet must be one of the twelve control characters.
module encoder(input clock, input reset, input control, input [7:0] octet,
               output reg [9:0] symbol, output valid);
  wire [4:0] low = octet[4:0];
  wire [2:0] high = octet[7:5];
  wire comma_family = control && low == 28;
  assign valid = !reset
      && (!control || low == 28 || high == 7 && (low == 23 || low == 27 || low == 29 || low == 30));

  // The sub-blocks for a negative disparity, in octal, from the last entry to the first.
  localparam [191:0] SIXES = {48'o53_36_56_16_66_26_46_63, 48'o72_32_52_13_62_23_43_33,
                              48'o27_34_54_15_64_25_45_71, 48'o70_31_51_65_61_55_35_47};
  localparam [31:0] FOURS = 32'b1110_0110_1010_1101_1100_0101_1001_1011;

  reg positive;
  wire [5:0] six = comma_family ? 6'o17 : SIXES[6 * low +: 6];
  wire six_turns = ~^six;
  wire [5:0] sent_six = positive && (six_turns || low == 7) ? ~six : six;
  wire halfway = positive ^ six_turns;

  // The other form of x.7 avoids five equal bits in a row.
  wire other_seven = high == 7 && (control || sent_six[1:0] == {2{!halfway}});
  wire [3:0] four = other_seven ? 4'b0111 : FOURS[4 * high +: 4];
  wire four_turns = ^four;
  wire invert_four = four_turns || high == 3 ? halfway : comma_family && !halfway;

  always @(posedge clock) begin
    symbol <= reset ? 10'b0 : {sent_six, invert_four ? ~four : four};
    positive <= !reset && (halfway ^ four_turns);
  end
endmodule
