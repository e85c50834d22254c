// A rack whose slots are taken by two kinds of card.
package Racks {
    private import SequenceFunctions::*;

    part def Card;
    part def Rack {
        part cards : Card[0..8];
        part inputs : Card[3] :> cards;
        part outputs : Card[2] :> cards;

        satisfy requirement used { require constraint { size(cards) >= 5 } }
    }
}
